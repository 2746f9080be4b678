// The commands that set draw state. They serve pipelines and shader objects alike.
#include <algorithm>

#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

raster::DrawState& state_of(VkCommandBuffer handle) { return from_handle(handle).recorder.draw_state(); }

// Calls `set(state, index, value)` for each value, unless their indices pass the limit.
template <class Value, class Set>
void set_each(VkCommandBuffer handle, const char* call, uint32_t first, std::span<const Value> values, size_t limit,
              const Set& set) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) {
    base::Status fits = check_limit("elements", first, values.size(), limit);
    for (uint32_t i = 0; fits && i < values.size(); ++i) set(recorder.draw_state(), first + i, values[i]);
    return fits;
  });
}

template <class Set>
void set_faces(VkCommandBuffer handle, VkStencilFaceFlags faces, const Set& set) {
  if ((faces & VK_STENCIL_FACE_FRONT_BIT) != 0) set(state_of(handle).stencil[0]);
  if ((faces & VK_STENCIL_FACE_BACK_BIT) != 0) set(state_of(handle).stencil[1]);
}

base::Status set_vertex_input(raster::VertexInput& input, std::span<const VkVertexInputBindingDescription2EXT> bindings,
                              std::span<const VkVertexInputAttributeDescription2EXT> attributes) {
  for (const VkVertexInputBindingDescription2EXT& binding : bindings) {
    if (auto fits = check_limit("bindings", binding.binding, 1, input.bindings.size()); !fits) return fits;
    input.bindings[binding.binding] = {binding.stride, binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE,
                                       binding.divisor};
  }
  input.attributes = {};
  for (const VkVertexInputAttributeDescription2EXT& attribute : attributes) {
    if (auto fits = check_limit("locations", attribute.location, 1, input.attributes.size()); !fits) return fits;
    if (auto fits = check_limit("bindings", attribute.binding, 1, input.bindings.size()); !fits) return fits;
    input.attributes[attribute.location] = {attribute.format, attribute.binding, attribute.offset};
  }
  return base::Done{};
}

}  // namespace

// ---- Vertex input and viewports ----

VKAPI_ATTR void VKAPI_CALL cmd_set_vertex_input_ext(VkCommandBuffer handle, uint32_t binding_count,
                                                    const VkVertexInputBindingDescription2EXT* bindings,
                                                    uint32_t attribute_count,
                                                    const VkVertexInputAttributeDescription2EXT* attributes) noexcept {
  record(handle, "vkCmdSetVertexInputEXT", [&](cmdbuf::Recorder& recorder) {
    return set_vertex_input(recorder.vertex_input(), {bindings, binding_count}, {attributes, attribute_count});
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_primitive_topology(VkCommandBuffer handle, VkPrimitiveTopology topology) noexcept {
  state_of(handle).topology = topology;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_primitive_restart_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).primitive_restart = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_viewport(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                            const VkViewport* viewports) noexcept {
  set_each(
      handle, "vkCmdSetViewport", first, std::span(viewports, count), raster::max_viewports,
      [](raster::DrawState& state, uint32_t index, const VkViewport& viewport) { state.viewports[index] = viewport; });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_viewport_with_count(VkCommandBuffer handle, uint32_t count,
                                                       const VkViewport* viewports) noexcept {
  state_of(handle).viewport_count = std::clamp(count, 1U, raster::max_viewports);
  cmd_set_viewport(handle, 0, count, viewports);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_scissor(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                           const VkRect2D* scissors) noexcept {
  set_each(handle, "vkCmdSetScissor", first, std::span(scissors, count), raster::max_viewports,
           [](raster::DrawState& state, uint32_t index, const VkRect2D& scissor) { state.scissors[index] = scissor; });
}

// There must be as many scissors as viewports, so one count serves both.
VKAPI_ATTR void VKAPI_CALL cmd_set_scissor_with_count(VkCommandBuffer handle, uint32_t count,
                                                      const VkRect2D* scissors) noexcept {
  cmd_set_scissor(handle, 0, count, scissors);
}

// ---- Rasterisation ----

VKAPI_ATTR void VKAPI_CALL cmd_set_rasterizer_discard_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).rasterizer_discard = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_clamp_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).depth_clamp = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_clip_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).depth_clip = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_clip_negative_one_to_one_ext(VkCommandBuffer handle,
                                                                      VkBool32 enable) noexcept {
  state_of(handle).depth_negative_one_to_one = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_polygon_mode_ext(VkCommandBuffer handle, VkPolygonMode mode) noexcept {
  state_of(handle).polygon_mode = mode;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_cull_mode(VkCommandBuffer handle, VkCullModeFlags mode) noexcept {
  state_of(handle).cull_mode = mode;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_front_face(VkCommandBuffer handle, VkFrontFace face) noexcept {
  state_of(handle).front_face = face;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_bias_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).depth_bias = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_bias(VkCommandBuffer handle, float constant, float clamp,
                                              float slope) noexcept {
  raster::DrawState& state = state_of(handle);
  state.depth_bias_constant = constant;
  state.depth_bias_clamp = clamp;
  state.depth_bias_slope = slope;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_line_width(VkCommandBuffer handle, float width) noexcept {
  state_of(handle).line_width = width;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_line_rasterization_mode_ext(VkCommandBuffer handle,
                                                               VkLineRasterizationModeEXT mode) noexcept {
  state_of(handle).line_mode = mode;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_line_stipple_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).line_stipple = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_line_stipple(VkCommandBuffer handle, uint32_t factor, uint16_t pattern) noexcept {
  state_of(handle).line_stipple_factor = factor;
  state_of(handle).line_stipple_pattern = pattern;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_provoking_vertex_mode_ext(VkCommandBuffer handle,
                                                             VkProvokingVertexModeEXT mode) noexcept {
  state_of(handle).provoking_vertex_last = mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_rasterization_samples_ext(VkCommandBuffer handle,
                                                             VkSampleCountFlagBits samples) noexcept {
  state_of(handle).samples = samples;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_sample_mask_ext(VkCommandBuffer handle, VkSampleCountFlagBits,
                                                   const VkSampleMask* mask) noexcept {
  state_of(handle).sample_mask = mask != nullptr ? mask[0] : ~0U;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_alpha_to_coverage_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).alpha_to_coverage = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_alpha_to_one_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).alpha_to_one = enable != VK_FALSE;
}

// ---- Depth and stencil ----

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_test_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).depth_test = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_write_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).depth_write = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_compare_op(VkCommandBuffer handle, VkCompareOp op) noexcept {
  state_of(handle).depth_compare = op;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_bounds_test_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).depth_bounds_test = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_bounds(VkCommandBuffer handle, float min_bound, float max_bound) noexcept {
  state_of(handle).min_depth_bound = min_bound;
  state_of(handle).max_depth_bound = max_bound;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_stencil_test_enable(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).stencil_test = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_stencil_op(VkCommandBuffer handle, VkStencilFaceFlags faces, VkStencilOp fail_op,
                                              VkStencilOp pass_op, VkStencilOp depth_fail_op,
                                              VkCompareOp compare_op) noexcept {
  set_faces(handle, faces, [&](VkStencilOpState& face) {
    face.failOp = fail_op;
    face.passOp = pass_op;
    face.depthFailOp = depth_fail_op;
    face.compareOp = compare_op;
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_stencil_compare_mask(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                                        uint32_t mask) noexcept {
  set_faces(handle, faces, [&](VkStencilOpState& face) { face.compareMask = mask; });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_stencil_write_mask(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                                      uint32_t mask) noexcept {
  set_faces(handle, faces, [&](VkStencilOpState& face) { face.writeMask = mask; });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_stencil_reference(VkCommandBuffer handle, VkStencilFaceFlags faces,
                                                     uint32_t reference) noexcept {
  set_faces(handle, faces, [&](VkStencilOpState& face) { face.reference = reference; });
}

// ---- Colour ----

VKAPI_ATTR void VKAPI_CALL cmd_set_logic_op_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).logic_op_enable = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_logic_op_ext(VkCommandBuffer handle, VkLogicOp op) noexcept {
  state_of(handle).logic_op = op;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_color_blend_enable_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                          const VkBool32* enables) noexcept {
  set_each(handle, "vkCmdSetColorBlendEnableEXT", first, std::span(enables, count), base::max_color_attachments,
           [](raster::DrawState& state, uint32_t index, VkBool32 enable) {
             state.blend[index].enable = enable != VK_FALSE;
           });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_color_blend_equation_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                            const VkColorBlendEquationEXT* equations) noexcept {
  set_each(handle, "vkCmdSetColorBlendEquationEXT", first, std::span(equations, count), base::max_color_attachments,
           [](raster::DrawState& state, uint32_t index, const VkColorBlendEquationEXT& equation) {
             state.blend[index].equation = equation;
           });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_color_write_mask_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                        const VkColorComponentFlags* masks) noexcept {
  set_each(handle, "vkCmdSetColorWriteMaskEXT", first, std::span(masks, count), base::max_color_attachments,
           [](raster::DrawState& state, uint32_t index, VkColorComponentFlags mask) {
             state.blend[index].write_mask = mask;
           });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_color_write_enable_ext(VkCommandBuffer handle, uint32_t count,
                                                          const VkBool32* enables) noexcept {
  state_of(handle).color_write_enables = ~0U;
  set_each(handle, "vkCmdSetColorWriteEnableEXT", 0, std::span(enables, count), base::max_color_attachments,
           [](raster::DrawState& state, uint32_t index, VkBool32 enable) {
             if (enable == VK_FALSE) state.color_write_enables &= ~(1U << index);
           });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_blend_constants(VkCommandBuffer handle, const float constants[4]) noexcept {
  std::copy_n(constants, 4, state_of(handle).blend_constants.begin());
}

VKAPI_ATTR void VKAPI_CALL
cmd_set_rendering_attachment_locations(VkCommandBuffer handle, const VkRenderingAttachmentLocationInfo* info) noexcept {
  state_of(handle).attachment_locations = raster::DrawState{}.attachment_locations;
  if (info->pColorAttachmentLocations == nullptr) return;
  set_each(handle, "vkCmdSetRenderingAttachmentLocations", 0,
           std::span(info->pColorAttachmentLocations, info->colorAttachmentCount), base::max_color_attachments,
           [](raster::DrawState& state, uint32_t index, uint32_t location) {
             state.attachment_locations[index] = location;
           });
}

// A shader reads an input attachment through its descriptor, so the attachment's index plays no part.
VKAPI_ATTR void VKAPI_CALL
cmd_set_rendering_input_attachment_indices(VkCommandBuffer, const VkRenderingInputAttachmentIndexInfo*) noexcept {}

}  // namespace tuff::icd

// The commands that set draw state, apart from those in raster_state.cpp. They serve pipelines and shader objects
// alike.
#include <algorithm>

#include "icd/commands/set_state.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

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

VKAPI_ATTR void VKAPI_CALL cmd_set_primitive_restart_index_ext(VkCommandBuffer handle, uint32_t index) noexcept {
  state_of(handle).restart_index = index;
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
  record(handle, "vkCmdSetScissor", [&](cmdbuf::Recorder& recorder) {
    base::Status fits = check_limit("elements", first, count, raster::max_viewports);
    if (fits) std::copy_n(scissors, count, recorder.scissors().begin() + first);
    return fits;
  });
}

// There must be as many scissors as viewports, so one count serves both.
VKAPI_ATTR void VKAPI_CALL cmd_set_scissor_with_count(VkCommandBuffer handle, uint32_t count,
                                                      const VkRect2D* scissors) noexcept {
  cmd_set_scissor(handle, 0, count, scissors);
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
             state.blend[index].advanced.advancedBlendOp = VK_BLEND_OP_ADD;
           });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_color_blend_advanced_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                            const VkColorBlendAdvancedEXT* blends) noexcept {
  set_each(handle, "vkCmdSetColorBlendAdvancedEXT", first, std::span(blends, count), base::max_color_attachments,
           [](raster::DrawState& state, uint32_t index, const VkColorBlendAdvancedEXT& blend) {
             state.blend[index].advanced = blend;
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

// Attachments are never compressed, so a barrier is all that a feedback loop needs.
VKAPI_ATTR void VKAPI_CALL cmd_set_attachment_feedback_loop_enable_ext(VkCommandBuffer, VkImageAspectFlags) noexcept {}

// A shader reads an input attachment through its descriptor, so the attachment's index plays no part.
VKAPI_ATTR void VKAPI_CALL
cmd_set_rendering_input_attachment_indices(VkCommandBuffer, const VkRenderingInputAttachmentIndexInfo*) noexcept {}

}  // namespace tuff::icd

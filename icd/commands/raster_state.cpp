// The commands that set how primitives are clipped and turned into fragments.
#include "icd/commands/set_state.h"
#include "icd/entry_points.h"
#include "icd/shaders/extension_state.h"

namespace tuff::icd {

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

VKAPI_ATTR void VKAPI_CALL cmd_set_patch_control_points_ext(VkCommandBuffer handle, uint32_t count) noexcept {
  state_of(handle).patch_control_points = count;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_tessellation_domain_origin_ext(VkCommandBuffer handle,
                                                                  VkTessellationDomainOrigin origin) noexcept {
  state_of(handle).domain_origin = origin;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_rasterization_stream_ext(VkCommandBuffer handle, uint32_t stream) noexcept {
  from_handle(handle).recorder.set_rasterization_stream(stream);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_fragment_shading_rate_khr(
    VkCommandBuffer handle, const VkExtent2D* size, const VkFragmentShadingRateCombinerOpKHR combiners[2]) noexcept {
  from_handle(handle).recorder.set_shading_rate(*size, {combiners[0], combiners[1]});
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
  const VkDepthBiasInfoEXT info{VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, nullptr, constant, clamp, slope};
  cmd_set_depth_bias2_ext(handle, &info);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_bias2_ext(VkCommandBuffer handle, const VkDepthBiasInfoEXT* info) noexcept {
  raster::DrawState& state = state_of(handle);
  state.depth_bias_constant = info->depthBiasConstantFactor;
  state.depth_bias_clamp = info->depthBiasClamp;
  state.depth_bias_slope = info->depthBiasSlopeFactor;
  read_depth_bias_units(info->pNext, state);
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

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_clamp_range_ext(VkCommandBuffer handle, VkDepthClampModeEXT mode,
                                                         const VkDepthClampRangeEXT* range) noexcept {
  set_depth_clamp_range(state_of(handle), mode, range);
}

VKAPI_ATTR void VKAPI_CALL
cmd_set_conservative_rasterization_mode_ext(VkCommandBuffer handle, VkConservativeRasterizationModeEXT mode) noexcept {
  state_of(handle).conservative_mode = mode;
}

// The size is clamped to the limit, which is zero.
VKAPI_ATTR void VKAPI_CALL cmd_set_extra_primitive_overestimation_size_ext(VkCommandBuffer, float) noexcept {}

VKAPI_ATTR void VKAPI_CALL cmd_set_discard_rectangle_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).discard_rectangle_test = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_discard_rectangle_mode_ext(VkCommandBuffer handle,
                                                              VkDiscardRectangleModeEXT mode) noexcept {
  state_of(handle).discard_rectangle_mode = mode;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_discard_rectangle_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                         const VkRect2D* rectangles) noexcept {
  set_each(handle, "vkCmdSetDiscardRectangleEXT", first, std::span(rectangles, count), raster::max_discard_rectangles,
           [](raster::DrawState& state, uint32_t index, const VkRect2D& rectangle) {
             state.discard_rectangles[index] = rectangle;
           });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_sample_locations_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  state_of(handle).custom_sample_locations = enable != VK_FALSE;
}

VKAPI_ATTR void VKAPI_CALL cmd_set_sample_locations_ext(VkCommandBuffer handle,
                                                        const VkSampleLocationsInfoEXT* info) noexcept {
  set_sample_locations(state_of(handle), *info);
}

}  // namespace tuff::icd

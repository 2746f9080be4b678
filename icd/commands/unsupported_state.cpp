// Dynamic state of features that Tuff lacks. Shader objects require these commands to exist, and programs call them to
// turn things off. Turning a feature on is an error; a value that counts only while it is on is dropped.
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {

VKAPI_ATTR void VKAPI_CALL cmd_set_rasterization_stream_ext(VkCommandBuffer handle, uint32_t stream) noexcept {
  if (stream != 0) refuse(handle, "vkCmdSetRasterizationStreamEXT", "a vertex stream other than 0");
}

VKAPI_ATTR void VKAPI_CALL
cmd_set_conservative_rasterization_mode_ext(VkCommandBuffer handle, VkConservativeRasterizationModeEXT mode) noexcept {
  if (mode != VK_CONSERVATIVE_RASTERIZATION_MODE_DISABLED_EXT)
    refuse(handle, "vkCmdSetConservativeRasterizationModeEXT", "conservative rasterisation");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_extra_primitive_overestimation_size_ext(VkCommandBuffer, float) noexcept {}

VKAPI_ATTR void VKAPI_CALL cmd_set_depth_clamp_range_ext(VkCommandBuffer handle, VkDepthClampModeEXT mode,
                                                         const VkDepthClampRangeEXT*) noexcept {
  if (mode != VK_DEPTH_CLAMP_MODE_VIEWPORT_RANGE_EXT)
    refuse(handle, "vkCmdSetDepthClampRangeEXT", "a custom depth clamp range");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_sample_locations_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  if (enable != VK_FALSE) refuse(handle, "vkCmdSetSampleLocationsEnableEXT", "moving the sample locations");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_color_blend_advanced_ext(VkCommandBuffer handle, uint32_t, uint32_t,
                                                            const VkColorBlendAdvancedEXT*) noexcept {
  refuse(handle, "vkCmdSetColorBlendAdvancedEXT", "advanced blending");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_viewport_w_scaling_enable_nv(VkCommandBuffer handle, VkBool32 enable) noexcept {
  if (enable != VK_FALSE) refuse(handle, "vkCmdSetViewportWScalingEnableNV", "viewport W scaling");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_viewport_swizzle_nv(VkCommandBuffer handle, uint32_t, uint32_t,
                                                       const VkViewportSwizzleNV*) noexcept {
  refuse(handle, "vkCmdSetViewportSwizzleNV", "viewport swizzling");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_coverage_to_color_enable_nv(VkCommandBuffer handle, VkBool32 enable) noexcept {
  if (enable != VK_FALSE) refuse(handle, "vkCmdSetCoverageToColorEnableNV", "coverage to colour");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_coverage_to_color_location_nv(VkCommandBuffer, uint32_t) noexcept {}

VKAPI_ATTR void VKAPI_CALL cmd_set_coverage_modulation_mode_nv(VkCommandBuffer handle,
                                                               VkCoverageModulationModeNV mode) noexcept {
  if (mode != VK_COVERAGE_MODULATION_MODE_NONE_NV)
    refuse(handle, "vkCmdSetCoverageModulationModeNV", "coverage modulation");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_coverage_modulation_table_enable_nv(VkCommandBuffer, VkBool32) noexcept {}

VKAPI_ATTR void VKAPI_CALL cmd_set_coverage_modulation_table_nv(VkCommandBuffer, uint32_t, const float*) noexcept {}

VKAPI_ATTR void VKAPI_CALL cmd_set_coverage_reduction_mode_nv(VkCommandBuffer handle,
                                                              VkCoverageReductionModeNV mode) noexcept {
  if (mode != VK_COVERAGE_REDUCTION_MODE_MERGE_NV)
    refuse(handle, "vkCmdSetCoverageReductionModeNV", "truncating coverage");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_shading_rate_image_enable_nv(VkCommandBuffer handle, VkBool32 enable) noexcept {
  if (enable != VK_FALSE) refuse(handle, "vkCmdSetShadingRateImageEnableNV", "a shading rate image");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_representative_fragment_test_enable_nv(VkCommandBuffer handle,
                                                                          VkBool32 enable) noexcept {
  if (enable != VK_FALSE)
    refuse(handle, "vkCmdSetRepresentativeFragmentTestEnableNV", "the representative fragment test");
}

// Creating a tessellation shader fails, so nothing can read these two.
VKAPI_ATTR void VKAPI_CALL cmd_set_patch_control_points_ext(VkCommandBuffer, uint32_t) noexcept {}
VKAPI_ATTR void VKAPI_CALL cmd_set_tessellation_domain_origin_ext(VkCommandBuffer,
                                                                  VkTessellationDomainOrigin) noexcept {}

}  // namespace tuff::icd

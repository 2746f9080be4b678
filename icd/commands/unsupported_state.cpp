// Dynamic state of features that Tuff lacks. Shader objects require these commands to exist, and programs call them to
// turn things off. Turning a feature on is an error; a value that counts only while it is on is dropped.
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {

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

}  // namespace tuff::icd

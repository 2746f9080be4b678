// Dynamic state of features that Tuff lacks. Shader objects require these commands to exist, and programs call them to
// turn things off. Turning a feature on is an error; a value that counts only while it is on is dropped.
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {

VKAPI_ATTR void VKAPI_CALL cmd_set_line_stipple_enable_ext(VkCommandBuffer handle, VkBool32 enable) noexcept {
  if (enable != VK_FALSE) refuse(handle, "vkCmdSetLineStippleEnableEXT", "line stipple");
}

VKAPI_ATTR void VKAPI_CALL cmd_set_line_stipple(VkCommandBuffer, uint32_t, uint16_t) noexcept {}

// Creating a tessellation shader fails, so nothing can read these two.
VKAPI_ATTR void VKAPI_CALL cmd_set_patch_control_points_ext(VkCommandBuffer, uint32_t) noexcept {}
VKAPI_ATTR void VKAPI_CALL cmd_set_tessellation_domain_origin_ext(VkCommandBuffer,
                                                                  VkTessellationDomainOrigin) noexcept {}

}  // namespace tuff::icd

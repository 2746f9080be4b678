// VK_EXT_debug_marker, the forerunner of debug labels and names.
#include "icd/entry_points.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL debug_marker_set_object_name_ext(VkDevice device,
                                                                const VkDebugMarkerObjectNameInfoEXT* info) noexcept {
  // The two enums number the objects of Vulkan 1.0 alike, and no later one has a use for a name.
  if (info->objectType > VK_DEBUG_REPORT_OBJECT_TYPE_COMMAND_POOL_EXT) return VK_SUCCESS;
  const VkDebugUtilsObjectNameInfoEXT name{VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, nullptr,
                                           static_cast<VkObjectType>(info->objectType), info->object,
                                           info->pObjectName};
  return set_debug_utils_object_name_ext(device, &name);
}

VKAPI_ATTR VkResult VKAPI_CALL debug_marker_set_object_tag_ext(VkDevice,
                                                               const VkDebugMarkerObjectTagInfoEXT*) noexcept {
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL cmd_debug_marker_begin_ext(VkCommandBuffer handle,
                                                      const VkDebugMarkerMarkerInfoEXT* marker) noexcept {
  const VkDebugUtilsLabelEXT label{VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, nullptr, marker->pMarkerName};
  cmd_begin_debug_utils_label_ext(handle, &label);
}

VKAPI_ATTR void VKAPI_CALL cmd_debug_marker_end_ext(VkCommandBuffer handle) noexcept {
  cmd_end_debug_utils_label_ext(handle);
}

VKAPI_ATTR void VKAPI_CALL cmd_debug_marker_insert_ext(VkCommandBuffer handle,
                                                       const VkDebugMarkerMarkerInfoEXT* marker) noexcept {
  cmd_debug_marker_begin_ext(handle, marker);
  cmd_debug_marker_end_ext(handle);
}

}  // namespace tuff::icd

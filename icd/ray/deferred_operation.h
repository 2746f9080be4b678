// VK_KHR_deferred_host_operations. A command shares its work between the device's own threads and is done when it
// returns, which Vulkan allows, so an operation never has anything to join.
#pragma once

#include <vulkan/vulkan_core.h>

namespace tuff::icd {

// What a command returns that was given `operation`, which may be null, and has ended with `result`.
inline VkResult not_deferred(VkDeferredOperationKHR operation, VkResult result) {
  return operation != VK_NULL_HANDLE && result == VK_SUCCESS ? VK_OPERATION_NOT_DEFERRED_KHR : result;
}

}  // namespace tuff::icd

#include "icd/physical_device/physical_device.h"

#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/extensions.h"
#include "icd/next_chain.h"
#include "icd/physical_device/limits.h"
#include "icd/profiles/offer.h"
#include "resource/memory.h"

namespace tuff::icd {

VKAPI_ATTR void VKAPI_CALL get_physical_device_properties(VkPhysicalDevice,
                                                          VkPhysicalDeviceProperties* properties) noexcept {
  *properties = device_properties();
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_properties2(VkPhysicalDevice handle,
                                                           VkPhysicalDeviceProperties2* properties) noexcept {
  get_physical_device_properties(handle, &properties->properties);
  for (auto* link = static_cast<VkBaseOutStructure*>(properties->pNext); link != nullptr; link = link->pNext) {
    copy_properties(device_properties(), link);
  }
  if (auto* layers = find_next<VkPhysicalDeviceLayeredApiPropertiesListKHR>(properties->pNext))
    layers->layeredApiCount = 0;
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_queue_family_properties(VkPhysicalDevice, uint32_t* count,
                                                                       VkQueueFamilyProperties* properties) noexcept {
  enumerate(offer().queue_families, count, properties);
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_queue_family_properties2(VkPhysicalDevice, uint32_t* count,
                                                                        VkQueueFamilyProperties2* properties) noexcept {
  enumerate(offer().queue_families, count, properties, [](VkQueueFamilyProperties2& family, const auto& offered) {
    family.queueFamilyProperties = offered;
    if (auto* ownership = find_next<VkQueueFamilyOwnershipTransferPropertiesKHR>(family.pNext))
      ownership->optimalImageTransferToQueueFamilies = (1U << offer().queue_families.size()) - 1;
    if (auto* transfers = find_next<VkQueueFamilyOptimalImageTransferGranularityPropertiesKHR>(family.pNext))
      transfers->optimalImageTransferGranularity = {1, 1, 1};
    if (auto* global = find_next<VkQueueFamilyGlobalPriorityProperties>(family.pNext)) {
      global->priorityCount = 1;
      global->priorities[0] = queue_global_priority;
    }
  });
}

VKAPI_ATTR void VKAPI_CALL
get_physical_device_memory_properties(VkPhysicalDevice, VkPhysicalDeviceMemoryProperties* properties) noexcept {
  *properties = offer().memory;
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_memory_properties2(
    VkPhysicalDevice handle, VkPhysicalDeviceMemoryProperties2* properties) noexcept {
  get_physical_device_memory_properties(handle, &properties->memoryProperties);
  if (auto* budget = find_next<VkPhysicalDeviceMemoryBudgetPropertiesEXT>(properties->pNext)) {
    *budget = {budget->sType, budget->pNext, {}, {resource::Heap::bytes_used_by_all()}};
    for (uint32_t heap = 0; heap < offer().memory.memoryHeapCount; ++heap)
      budget->heapBudget[heap] = offer().memory.memoryHeaps[heap].size;
  }
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_device_extension_properties(VkPhysicalDevice, const char* layer,
                                                                     uint32_t* count,
                                                                     VkExtensionProperties* properties) noexcept {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  return enumerate_extensions(ExtensionKind::device, count, properties);
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_device_layer_properties(VkPhysicalDevice, uint32_t* count,
                                                                 VkLayerProperties*) noexcept {
  *count = 0;
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_tool_properties(VkPhysicalDevice, uint32_t* count,
                                                                   VkPhysicalDeviceToolProperties*) noexcept {
  *count = 0;
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_external_buffer_properties(
    VkPhysicalDevice, const VkPhysicalDeviceExternalBufferInfo* info, VkExternalBufferProperties* properties) noexcept {
  properties->externalMemoryProperties = external_memory_properties(info->handleType);
}

}  // namespace tuff::icd

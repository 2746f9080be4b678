// Tuff has no sparse resources. These core queries may be called all the same, and find nothing.
#include "icd/entry_points.h"

namespace tuff::icd {

VKAPI_ATTR void VKAPI_CALL get_physical_device_sparse_image_format_properties(VkPhysicalDevice, VkFormat, VkImageType,
                                                                              VkSampleCountFlagBits, VkImageUsageFlags,
                                                                              VkImageTiling, uint32_t* count,
                                                                              VkSparseImageFormatProperties*) noexcept {
  *count = 0;
}

VKAPI_ATTR void VKAPI_CALL
get_physical_device_sparse_image_format_properties2(VkPhysicalDevice, const VkPhysicalDeviceSparseImageFormatInfo2*,
                                                    uint32_t* count, VkSparseImageFormatProperties2*) noexcept {
  *count = 0;
}

VKAPI_ATTR void VKAPI_CALL get_image_sparse_memory_requirements(VkDevice, VkImage, uint32_t* count,
                                                                VkSparseImageMemoryRequirements*) noexcept {
  *count = 0;
}

VKAPI_ATTR void VKAPI_CALL get_image_sparse_memory_requirements2(VkDevice, const VkImageSparseMemoryRequirementsInfo2*,
                                                                 uint32_t* count,
                                                                 VkSparseImageMemoryRequirements2*) noexcept {
  *count = 0;
}

VKAPI_ATTR void VKAPI_CALL get_device_image_sparse_memory_requirements(VkDevice, const VkDeviceImageMemoryRequirements*,
                                                                       uint32_t* count,
                                                                       VkSparseImageMemoryRequirements2*) noexcept {
  *count = 0;
}

}  // namespace tuff::icd

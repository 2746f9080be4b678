// Copies that the calling thread makes, with the code that serves the commands. VK_HOST_IMAGE_COPY_MEMCPY_BIT leaves
// the order of the bytes to the driver, and Tuff's choice is the ordinary one, so the flag changes nothing.
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/objects/image.h"
#include "texel/transfer.h"

namespace tuff::icd {
namespace {

template <class HostRegion>
VkBufferImageCopy from_host_region(const HostRegion& region) {
  return {0,
          region.memoryRowLength,
          region.memoryImageHeight,
          region.imageSubresource,
          region.imageOffset,
          region.imageExtent};
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL copy_memory_to_image(VkDevice device, const VkCopyMemoryToImageInfo* info) noexcept {
  return guard("vkCopyMemoryToImage", [&] {
    for (const VkMemoryToImageCopy& region : std::span(info->pRegions, info->regionCount)) {
      texel::copy_memory_to_image(from_handle(device).pool(), static_cast<const std::byte*>(region.pHostPointer),
                                  from_handle(info->dstImage).texels(), from_host_region(region));
    }
  });
}

VKAPI_ATTR VkResult VKAPI_CALL copy_image_to_memory(VkDevice device, const VkCopyImageToMemoryInfo* info) noexcept {
  return guard("vkCopyImageToMemory", [&] {
    for (const VkImageToMemoryCopy& region : std::span(info->pRegions, info->regionCount)) {
      texel::copy_image_to_memory(from_handle(device).pool(), from_handle(info->srcImage).texels(),
                                  static_cast<std::byte*>(region.pHostPointer), from_host_region(region));
    }
  });
}

VKAPI_ATTR VkResult VKAPI_CALL copy_image_to_image(VkDevice device, const VkCopyImageToImageInfo* info) noexcept {
  return guard("vkCopyImageToImage", [&] {
    for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount)) {
      texel::copy_image(
          from_handle(device).pool(), from_handle(info->srcImage).texels(), from_handle(info->dstImage).texels(),
          {region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent});
    }
  });
}

// Every layout is the same in memory.
VKAPI_ATTR VkResult VKAPI_CALL transition_image_layout(VkDevice, uint32_t,
                                                       const VkHostImageLayoutTransitionInfo*) noexcept {
  return VK_SUCCESS;
}

}  // namespace tuff::icd

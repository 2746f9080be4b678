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

// Calls `copy(share)` on the device's threads.
template <class Copy>
void share_out(VkDevice device, const texel::Image& image, const VkImageSubresourceLayers& layers, VkExtent3D extent,
               const Copy& copy) {
  constexpr uint64_t pieces_in_share = 4;
  const uint64_t total = texel::piece_count(texel::region_bytes(image, layers, extent) / pieces_in_share);
  from_handle(device).pool().for_each(total, [&](size_t piece, uint32_t) { copy(texel::Share{piece, 1, total}); });
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL copy_memory_to_image(VkDevice device, const VkCopyMemoryToImageInfo* info) noexcept {
  return guard("vkCopyMemoryToImage", [&] {
    for (const VkMemoryToImageCopy& region : std::span(info->pRegions, info->regionCount)) {
      const texel::Image& image = from_handle(info->dstImage).texels();
      share_out(device, image, region.imageSubresource, region.imageExtent, [&](texel::Share share) {
        texel::copy_memory_to_image(share, static_cast<const std::byte*>(region.pHostPointer), image,
                                    from_host_region(region));
      });
    }
  });
}

VKAPI_ATTR VkResult VKAPI_CALL copy_image_to_memory(VkDevice device, const VkCopyImageToMemoryInfo* info) noexcept {
  return guard("vkCopyImageToMemory", [&] {
    for (const VkImageToMemoryCopy& region : std::span(info->pRegions, info->regionCount)) {
      const texel::Image& image = from_handle(info->srcImage).texels();
      share_out(device, image, region.imageSubresource, region.imageExtent, [&](texel::Share share) {
        texel::copy_image_to_memory(share, image, static_cast<std::byte*>(region.pHostPointer),
                                    from_host_region(region));
      });
    }
  });
}

VKAPI_ATTR VkResult VKAPI_CALL copy_image_to_image(VkDevice device, const VkCopyImageToImageInfo* info) noexcept {
  return guard("vkCopyImageToImage", [&] {
    for (const VkImageCopy2& region : std::span(info->pRegions, info->regionCount)) {
      const texel::Image& source = from_handle(info->srcImage).texels();
      share_out(device, source, region.srcSubresource, region.extent, [&](texel::Share share) {
        texel::copy_image(
            share, source, from_handle(info->dstImage).texels(),
            {region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent});
      });
    }
  });
}

// Every layout is the same in memory.
VKAPI_ATTR VkResult VKAPI_CALL transition_image_layout(VkDevice, uint32_t,
                                                       const VkHostImageLayoutTransitionInfo*) noexcept {
  return VK_SUCCESS;
}

}  // namespace tuff::icd

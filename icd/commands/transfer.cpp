// Copies, blits, resolves and clears outside a render pass. Each region is one command. The templates take either
// version of a region's struct, since the two have the same fields.
#include <bit>

#include "base/values/integer_math.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/image.h"
#include "texel/transfer.h"

namespace tuff::icd {
namespace {

const texel::Image* texels_of(VkImage image) { return &from_handle(image).texels(); }

// Calls `add(region)`, which returns a base::Status, until one fails.
template <class Region, class Add>
void record_regions(VkCommandBuffer handle, const char* call, std::span<const Region> regions, const Add& add) {
  record(handle, call, [&](cmdbuf::Recorder&) -> base::Status {
    for (const Region& region : regions) {
      if (base::Status added = add(region); !added) return added;
    }
    return base::Done{};
  });
}

base::Status add_copy(VkCommandBuffer handle, MemoryPlace source, MemoryPlace target, VkDeviceSize size_bytes) {
  const auto from = source.bytes(handle, size_bytes);
  if (!from) return from.error();
  const auto to = target.bytes(handle, from->size(), texel::Access::write);
  if (!to) return to.error();
  from_handle(handle).recorder.add(cmdbuf::CopyMemory{to->data(), from->data(), from->size()});
  return base::Done{};
}

template <class Region>
void record_buffer_copies(VkCommandBuffer handle, VkBuffer source, VkBuffer target, std::span<const Region> regions) {
  record_regions(handle, "vkCmdCopyBuffer", regions, [&](const Region& region) {
    return add_copy(handle, {source, region.srcOffset}, {target, region.dstOffset}, region.size);
  });
}

enum class CopyDirection { to_image, to_buffer };

base::Status add_image_copy(VkCommandBuffer handle, CopyDirection direction, MemoryPlace place, VkImage image,
                            const VkBufferImageCopy& copy) {
  const bool is_to_image = direction == CopyDirection::to_image;
  const auto memory = place.bytes(handle, texel::packed_size_bytes(*texels_of(image), copy),
                                  is_to_image ? texel::Access::read : texel::Access::write);
  if (!memory) return memory.error();
  cmdbuf::Recorder& recorder = from_handle(handle).recorder;
  if (is_to_image) {
    recorder.add(cmdbuf::CopyMemoryToImage{memory->data(), texels_of(image), copy, memory->size()});
  } else {
    recorder.add(cmdbuf::CopyImageToMemory{texels_of(image), memory->data(), copy, memory->size()});
  }
  return base::Done{};
}

template <class Region>
void record_buffer_image_copies(VkCommandBuffer handle, CopyDirection direction, VkBuffer buffer, VkImage image,
                                std::span<const Region> regions) {
  const char* call = direction == CopyDirection::to_image ? "vkCmdCopyBufferToImage" : "vkCmdCopyImageToBuffer";
  record_regions(handle, call, regions, [&](const Region& region) {
    return add_image_copy(handle, direction, {buffer, region.bufferOffset}, image,
                          {0, region.bufferRowLength, region.bufferImageHeight, region.imageSubresource,
                           region.imageOffset, region.imageExtent});
  });
}

void record_address_image_copies(VkCommandBuffer handle, CopyDirection direction,
                                 const VkCopyDeviceMemoryImageInfoKHR& info) {
  const char* call = direction == CopyDirection::to_image ? "vkCmdCopyMemoryToImageKHR" : "vkCmdCopyImageToMemoryKHR";
  record_regions(handle, call, std::span(info.pRegions, info.regionCount),
                 [&](const VkDeviceMemoryImageCopyKHR& region) {
                   return add_image_copy(handle, direction, at_address(region.addressRange.address), info.image,
                                         {0, region.addressRowLength, region.addressImageHeight,
                                          region.imageSubresource, region.imageOffset, region.imageExtent});
                 });
}

void record_update(VkCommandBuffer handle, const char* call, MemoryPlace place, VkDeviceSize size_bytes,
                   const void* data) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto target = place.bytes(handle, size_bytes, texel::Access::write);
    if (!target) return target.error();
    const std::byte* copy = recorder.arena().copy_array(std::span(static_cast<const std::byte*>(data), target->size()));
    recorder.add(cmdbuf::CopyMemory{target->data(), copy, target->size()});
    return base::Done{};
  });
}

void record_fill(VkCommandBuffer handle, const char* call, MemoryPlace place, VkDeviceSize size_bytes, uint32_t word) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto target = place.bytes(handle, size_bytes, texel::Access::write);
    if (!target) return target.error();
    recorder.add(cmdbuf::FillMemory{target->data(), target->size() / sizeof(word) * sizeof(word), word});
    return base::Done{};
  });
}

void record_indirect_copies(VkCommandBuffer handle, const char* call, const VkStridedDeviceAddressRangeKHR& range,
                            uint32_t count, const texel::Image* image = nullptr,
                            const VkImageSubresourceLayers* subresources = nullptr) {
  if (count == 0) return;
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto regions = address_bytes(handle, range.address, VK_WHOLE_SIZE);
    if (!regions) return regions.error();
    recorder.add(
        cmdbuf::CopyIndirect{{regions->data(), regions->size()},
                             range.stride,
                             count,
                             image,
                             image != nullptr ? recorder.arena().copy_array(std::span(subresources, count)) : nullptr});
    return base::Done{};
  });
}

// `Command` is CopyImage or ResolveImage.
template <class Command, class Region, class... Modes>
void record_image_regions(VkCommandBuffer handle, const char* call, VkImage source, VkImage target,
                          std::span<const Region> regions, Modes... modes) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) {
    for (const Region& region : regions) {
      recorder.add(
          Command{texels_of(source),
                  texels_of(target),
                  {region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent},
                  modes...});
    }
  });
}

template <class Region>
void record_blits(VkCommandBuffer handle, VkImage source, VkImage target, std::span<const Region> regions,
                  VkFilter filter) {
  record(handle, "vkCmdBlitImage", [&](cmdbuf::Recorder& recorder) {
    for (const Region& region : regions) {
      const VkImageBlit blit{region.srcSubresource,
                             {region.srcOffsets[0], region.srcOffsets[1]},
                             region.dstSubresource,
                             {region.dstOffsets[0], region.dstOffsets[1]}};
      recorder.add(cmdbuf::BlitImage{texels_of(source), texels_of(target), blit, filter});
    }
  });
}

void record_image_clears(VkCommandBuffer handle, const char* call, VkImage image, const VkClearValue& value,
                         std::span<const VkImageSubresourceRange> ranges) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) {
    for (const VkImageSubresourceRange& range : ranges)
      recorder.add(cmdbuf::ClearImage{texels_of(image), range, value});
  });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_copy_buffer(VkCommandBuffer handle, VkBuffer source, VkBuffer target, uint32_t count,
                                           const VkBufferCopy* regions) noexcept {
  record_buffer_copies(handle, source, target, std::span(regions, count));
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_buffer2(VkCommandBuffer handle, const VkCopyBufferInfo2* info) noexcept {
  record_buffer_copies(handle, info->srcBuffer, info->dstBuffer, std::span(info->pRegions, info->regionCount));
}

VKAPI_ATTR void VKAPI_CALL cmd_update_buffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                             VkDeviceSize size, const void* data) noexcept {
  record_update(handle, "vkCmdUpdateBuffer", {buffer, offset}, size, data);
}

VKAPI_ATTR void VKAPI_CALL cmd_update_memory_khr(VkCommandBuffer handle, const VkDeviceAddressRangeKHR* range,
                                                 VkAddressCommandFlagsKHR, VkDeviceSize size,
                                                 const void* data) noexcept {
  record_update(handle, "vkCmdUpdateMemoryKHR", at_address(range->address), size, data);
}

VKAPI_ATTR void VKAPI_CALL cmd_fill_buffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                           VkDeviceSize size, uint32_t word) noexcept {
  record_fill(handle, "vkCmdFillBuffer", {buffer, offset}, size, word);
}

VKAPI_ATTR void VKAPI_CALL cmd_fill_memory_khr(VkCommandBuffer handle, const VkDeviceAddressRangeKHR* range,
                                               VkAddressCommandFlagsKHR, uint32_t word) noexcept {
  record_fill(handle, "vkCmdFillMemoryKHR", at_address(range->address), range->size, word);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_memory_khr(VkCommandBuffer handle, const VkCopyDeviceMemoryInfoKHR* info) noexcept {
  record_regions(handle, "vkCmdCopyMemoryKHR", std::span(info->pRegions, info->regionCount),
                 [&](const VkDeviceMemoryCopyKHR& region) {
                   return add_copy(handle, at_address(region.srcRange.address), at_address(region.dstRange.address),
                                   region.srcRange.size);
                 });
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_memory_to_image_khr(VkCommandBuffer handle,
                                                        const VkCopyDeviceMemoryImageInfoKHR* info) noexcept {
  record_address_image_copies(handle, CopyDirection::to_image, *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_image_to_memory_khr(VkCommandBuffer handle,
                                                        const VkCopyDeviceMemoryImageInfoKHR* info) noexcept {
  record_address_image_copies(handle, CopyDirection::to_buffer, *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_memory_indirect_khr(VkCommandBuffer handle,
                                                        const VkCopyMemoryIndirectInfoKHR* info) noexcept {
  record_indirect_copies(handle, "vkCmdCopyMemoryIndirectKHR", info->copyAddressRange, info->copyCount);
}

VKAPI_ATTR void VKAPI_CALL
cmd_copy_memory_to_image_indirect_khr(VkCommandBuffer handle, const VkCopyMemoryToImageIndirectInfoKHR* info) noexcept {
  record_indirect_copies(handle, "vkCmdCopyMemoryToImageIndirectKHR", info->copyAddressRange, info->copyCount,
                         texels_of(info->dstImage), info->pImageSubresources);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_buffer_to_image(VkCommandBuffer handle, VkBuffer buffer, VkImage image,
                                                    VkImageLayout, uint32_t count,
                                                    const VkBufferImageCopy* regions) noexcept {
  record_buffer_image_copies(handle, CopyDirection::to_image, buffer, image, std::span(regions, count));
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_buffer_to_image2(VkCommandBuffer handle,
                                                     const VkCopyBufferToImageInfo2* info) noexcept {
  record_buffer_image_copies(handle, CopyDirection::to_image, info->srcBuffer, info->dstImage,
                             std::span(info->pRegions, info->regionCount));
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_image_to_buffer(VkCommandBuffer handle, VkImage image, VkImageLayout,
                                                    VkBuffer buffer, uint32_t count,
                                                    const VkBufferImageCopy* regions) noexcept {
  record_buffer_image_copies(handle, CopyDirection::to_buffer, buffer, image, std::span(regions, count));
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_image_to_buffer2(VkCommandBuffer handle,
                                                     const VkCopyImageToBufferInfo2* info) noexcept {
  record_buffer_image_copies(handle, CopyDirection::to_buffer, info->dstBuffer, info->srcImage,
                             std::span(info->pRegions, info->regionCount));
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_image(VkCommandBuffer handle, VkImage source, VkImageLayout, VkImage target,
                                          VkImageLayout, uint32_t count, const VkImageCopy* regions) noexcept {
  record_image_regions<cmdbuf::CopyImage>(handle, "vkCmdCopyImage", source, target, std::span(regions, count));
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_image2(VkCommandBuffer handle, const VkCopyImageInfo2* info) noexcept {
  record_image_regions<cmdbuf::CopyImage>(handle, "vkCmdCopyImage2", info->srcImage, info->dstImage,
                                          std::span(info->pRegions, info->regionCount));
}

VKAPI_ATTR void VKAPI_CALL cmd_resolve_image(VkCommandBuffer handle, VkImage source, VkImageLayout, VkImage target,
                                             VkImageLayout, uint32_t count, const VkImageResolve* regions) noexcept {
  record_image_regions<cmdbuf::ResolveImage>(handle, "vkCmdResolveImage", source, target, std::span(regions, count));
}

VKAPI_ATTR void VKAPI_CALL cmd_resolve_image2(VkCommandBuffer handle, const VkResolveImageInfo2* info) noexcept {
  const auto* modes = find_next<VkResolveImageModeInfoKHR>(info->pNext);
  record_image_regions<cmdbuf::ResolveImage>(
      handle, "vkCmdResolveImage2", info->srcImage, info->dstImage, std::span(info->pRegions, info->regionCount),
      modes != nullptr ? texel::ResolveModes{modes->resolveMode, modes->stencilResolveMode} : texel::ResolveModes{});
}

VKAPI_ATTR void VKAPI_CALL cmd_blit_image(VkCommandBuffer handle, VkImage source, VkImageLayout, VkImage target,
                                          VkImageLayout, uint32_t count, const VkImageBlit* regions,
                                          VkFilter filter) noexcept {
  record_blits(handle, source, target, std::span(regions, count), filter);
}

VKAPI_ATTR void VKAPI_CALL cmd_blit_image2(VkCommandBuffer handle, const VkBlitImageInfo2* info) noexcept {
  record_blits(handle, info->srcImage, info->dstImage, std::span(info->pRegions, info->regionCount), info->filter);
}

VKAPI_ATTR void VKAPI_CALL cmd_clear_color_image(VkCommandBuffer handle, VkImage image, VkImageLayout,
                                                 const VkClearColorValue* color, uint32_t count,
                                                 const VkImageSubresourceRange* ranges) noexcept {
  record_image_clears(handle, "vkCmdClearColorImage", image, {.color = *color}, {ranges, count});
}

VKAPI_ATTR void VKAPI_CALL cmd_clear_depth_stencil_image(VkCommandBuffer handle, VkImage image, VkImageLayout,
                                                         const VkClearDepthStencilValue* value, uint32_t count,
                                                         const VkImageSubresourceRange* ranges) noexcept {
  record_image_clears(handle, "vkCmdClearDepthStencilImage", image, {.depthStencil = *value}, {ranges, count});
}

}  // namespace tuff::icd

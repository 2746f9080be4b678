// Copies, blits, resolves and clears outside a render pass. Each region is one command. The templates take either
// version of a region's struct, since the two have the same fields.
#include <bit>

#include "base/values/integer_math.h"
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/objects/image.h"

namespace tuff::icd {
namespace {

const texel::Image* texels_of(VkImage image) { return &from_handle(image).texels(); }

// Calls `add(recorder, region)`, which returns a base::Status, until one fails.
template <class Region, class Add>
void record_regions(VkCommandBuffer handle, const char* call, std::span<const Region> regions, const Add& add) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) -> base::Status {
    for (const Region& region : regions) {
      if (base::Status added = add(recorder, region); !added) return added;
    }
    return base::Done{};
  });
}

template <class Region>
void record_buffer_copies(VkCommandBuffer handle, VkBuffer source, VkBuffer target, std::span<const Region> regions) {
  record_regions(handle, "vkCmdCopyBuffer", regions,
                 [&](cmdbuf::Recorder& recorder, const Region& region) -> base::Status {
                   const auto from = buffer_bytes(source, region.srcOffset, region.size);
                   if (!from) return from.error();
                   const auto to = buffer_bytes(target, region.dstOffset, from->size());
                   if (!to) return to.error();
                   recorder.add(cmdbuf::CopyMemory{to->data(), from->data(), from->size()});
                   return base::Done{};
                 });
}

// From the first byte that a region touches in its buffer to the last. Vulkan, "Buffer and Image Addressing".
uint64_t packed_size_bytes(const texel::Image& image, const VkBufferImageCopy& region) {
  const VkImageSubresourceLayers& subresource = region.imageSubresource;
  const texel::ImageDescription& description = image.description();
  const auto aspect = static_cast<VkImageAspectFlagBits>(1U << std::countr_zero(subresource.aspectMask));
  const texel::FormatInfo& format = *texel::find_format(texel::aspect_format(description.format, aspect));
  const VkExtent3D& extent = region.imageExtent;
  const uint32_t layers = std::min(subresource.layerCount, description.layers - subresource.baseArrayLayer);
  const uint64_t slices = description.type == VK_IMAGE_TYPE_3D ? extent.depth : layers;
  if (slices == 0 || extent.width == 0 || extent.height == 0) return 0;

  const uint64_t row_pitch = base::divide_up(std::max(region.bufferRowLength, extent.width), format.block_width);
  const uint64_t slice_rows = base::divide_up(std::max(region.bufferImageHeight, extent.height), format.block_height);
  const uint64_t last_row = (slices - 1) * slice_rows + base::divide_up(extent.height, format.block_height) - 1;
  return (last_row * row_pitch + base::divide_up(extent.width, format.block_width)) * format.element_bytes;
}

enum class CopyDirection { to_image, to_buffer };

template <class Region>
void record_buffer_image_copies(VkCommandBuffer handle, CopyDirection direction, VkBuffer buffer, VkImage image,
                                std::span<const Region> regions) {
  const char* call = direction == CopyDirection::to_image ? "vkCmdCopyBufferToImage" : "vkCmdCopyImageToBuffer";
  record_regions(handle, call, regions, [&](cmdbuf::Recorder& recorder, const Region& region) -> base::Status {
    const VkBufferImageCopy copy{0,
                                 region.bufferRowLength,
                                 region.bufferImageHeight,
                                 region.imageSubresource,
                                 region.imageOffset,
                                 region.imageExtent};
    const auto memory = buffer_bytes(buffer, region.bufferOffset, packed_size_bytes(*texels_of(image), copy));
    if (!memory) return memory.error();
    if (direction == CopyDirection::to_image) {
      recorder.add(cmdbuf::CopyMemoryToImage{memory->data(), texels_of(image), copy, memory->size()});
    } else {
      recorder.add(cmdbuf::CopyImageToMemory{texels_of(image), memory->data(), copy, memory->size()});
    }
    return base::Done{};
  });
}

// `Command` is CopyImage or ResolveImage.
template <class Command, class Region>
void record_image_regions(VkCommandBuffer handle, const char* call, VkImage source, VkImage target,
                          std::span<const Region> regions) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) {
    for (const Region& region : regions) {
      recorder.add(
          Command{texels_of(source),
                  texels_of(target),
                  {region.srcSubresource, region.srcOffset, region.dstSubresource, region.dstOffset, region.extent}});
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
  record(handle, "vkCmdUpdateBuffer", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto target = buffer_bytes(buffer, offset, size);
    if (!target) return target.error();
    const std::byte* copy = recorder.arena().copy_array(std::span(static_cast<const std::byte*>(data), target->size()));
    recorder.add(cmdbuf::CopyMemory{target->data(), copy, target->size()});
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_fill_buffer(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                           VkDeviceSize size, uint32_t word) noexcept {
  record(handle, "vkCmdFillBuffer", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto target = buffer_bytes(buffer, offset, size);
    if (!target) return target.error();
    recorder.add(cmdbuf::FillMemory{target->data(), target->size() / sizeof(word) * sizeof(word), word});
    return base::Done{};
  });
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
  record_image_regions<cmdbuf::ResolveImage>(handle, "vkCmdResolveImage2", info->srcImage, info->dstImage,
                                             std::span(info->pRegions, info->regionCount));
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

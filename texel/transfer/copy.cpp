// Transfers that move elements without looking at them.
#include <cstring>

#include "texel/sparse.h"
#include "texel/transfer.h"
#include "texel/transfer/split.h"

namespace tuff::texel {
namespace {

// A source of one sample fills all of the target's.
void copy_rows(const Surface& source, const Surface& target) {
  const size_t row_bytes = size_t{source.width} * source.format->element_bytes;
  for (uint32_t sample = 0; sample < target.samples; ++sample) {
    const uint32_t source_sample = std::min(sample, source.samples - 1);
    for (uint32_t y = 0; y < source.height; ++y)
      std::memmove(target.element(0, y, 0, sample), source.element(0, y, 0, source_sample), row_bytes);
  }
}

void copy_elements(Share share, const Surface& source, const Surface& target, VkExtent3D extent) {
  if (source.format->element_bytes != target.format->element_bytes) return;
  for_each_band(share, extent.depth, extent.height, extent.width,
                [&](uint32_t layer, uint32_t first_row, uint32_t row_count) {
                  copy_surface(source, target, layer, band_area(extent.width, first_row, row_count));
                });
}

enum class CopyDirection { to_image, to_memory };

void copy_between(Share share, const Image& image, std::byte* memory, const VkBufferImageCopy& region,
                  CopyDirection direction) {
  for_each_aspect(region.imageSubresource.aspectMask, [&](VkImageAspectFlagBits aspect) {
    const Surface stored = surface_from(image, aspect, region.imageSubresource, region.imageOffset);
    const FormatInfo& format = *stored.format;
    const uint32_t row_texels = region.bufferRowLength != 0 ? region.bufferRowLength : region.imageExtent.width;
    const uint32_t rows = region.bufferImageHeight != 0 ? region.bufferImageHeight : region.imageExtent.height;
    Surface packed{.texels = memory + region.bufferOffset, .format = &format};
    packed.row_pitch_bytes = base::divide_up(row_texels, format.block_width) * format.element_bytes;
    packed.layer_pitch_bytes = uint64_t{packed.row_pitch_bytes} * base::divide_up(rows, format.block_height);
    const bool to_image = direction == CopyDirection::to_image;
    copy_elements(share, to_image ? packed : stored, to_image ? stored : packed,
                  extent_within(stored, image, region.imageExtent));
  });
}

}  // namespace

void copy_surface(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area) {
  for_each_piece(target, layer, area, Access::write, [&](const Surface& to, VkRect2D written) {
    for_each_piece(source, layer, written, Access::read, [&](const Surface& from, VkRect2D read) {
      const VkOffset2D within{read.offset.x - written.offset.x, read.offset.y - written.offset.y};
      copy_rows(from, piece_of(to, 0, {within, read.extent}, Access::write));
    });
  });
}

uint64_t packed_size_bytes(const Image& image, const VkBufferImageCopy& region) {
  const VkImageSubresourceLayers& subresource = region.imageSubresource;
  const ImageDescription& description = image.description();
  const auto aspect = static_cast<VkImageAspectFlagBits>(subresource.aspectMask & (0 - subresource.aspectMask));
  const FormatInfo& format = *find_format(aspect_format(description.format, aspect));
  const VkExtent3D& extent = region.imageExtent;
  const uint32_t layers = std::min(subresource.layerCount, description.layers - subresource.baseArrayLayer);
  const uint64_t slices = description.type == VK_IMAGE_TYPE_3D ? extent.depth : layers;
  if (slices == 0 || extent.width == 0 || extent.height == 0) return 0;
  const uint64_t row_pitch = base::divide_up(std::max(region.bufferRowLength, extent.width), format.block_width);
  const uint64_t slice_rows = base::divide_up(std::max(region.bufferImageHeight, extent.height), format.block_height);
  const uint64_t last_row = (slices - 1) * slice_rows + base::divide_up(extent.height, format.block_height) - 1;
  // A shader may have written the region, and the product must not wrap to a size that fits.
  if (last_row > base::address_offset_mask / row_pitch) return base::address_offset_mask;
  return (last_row * row_pitch + base::divide_up(extent.width, format.block_width)) * format.element_bytes;
}

uint64_t region_bytes(const Image& image, const VkImageSubresourceLayers& layers, VkExtent3D extent) {
  uint64_t size_bytes = 0;
  for_each_aspect(layers.aspectMask, [&](VkImageAspectFlagBits aspect) {
    const Surface surface = surface_from(image, aspect, layers, {});
    const VkExtent3D elements = extent_within(surface, image, extent);
    size_bytes +=
        uint64_t{elements.width} * elements.height * elements.depth * surface.samples * surface.format->element_bytes;
  });
  return size_bytes;
}

std::span<const std::byte> memory_of(const Image& image, VkImageAspectFlagBits aspect,
                                     const VkImageSubresourceLayers& layers) {
  return memory_of(surface_from(image, aspect, layers, {}));
}

std::span<const std::byte> memory_of(const Surface& surface) {
  return {surface.texels, surface.texels != nullptr ? surface.layers * surface.layer_pitch_bytes : 0};
}

void copy_memory(Share share, std::byte* target, const std::byte* source, uint64_t size_bytes) {
  const auto [start, end] = bytes_of(share, size_bytes);
  if (start != end) std::memmove(target + start, source + start, end - start);
}

void copy_memory_to_image(Share share, const std::byte* memory, const Image& image, const VkBufferImageCopy& region) {
  copy_between(share, image, const_cast<std::byte*>(memory), region, CopyDirection::to_image);
}

void copy_image_to_memory(Share share, const Image& image, std::byte* memory, const VkBufferImageCopy& region) {
  copy_between(share, image, memory, region, CopyDirection::to_memory);
}

void copy_image(Share share, const Image& source, const Image& target, const VkImageCopy& region) {
  const VkImageAspectFlags target_aspects = region.dstSubresource.aspectMask;
  for_each_aspect(region.srcSubresource.aspectMask, [&](VkImageAspectFlagBits aspect) {
    // The masks differ only in a copy from one single aspect or plane to another.
    const auto target_aspect =
        (target_aspects & aspect) != 0 ? aspect : static_cast<VkImageAspectFlagBits>(target_aspects);
    const Surface from = surface_from(source, aspect, region.srcSubresource, region.srcOffset);
    const Surface to = surface_from(target, target_aspect, region.dstSubresource, region.dstOffset);
    copy_elements(share, from, to, cut_to(extent_within(from, source, region.extent), to));
  });
}

}  // namespace tuff::texel

// Transfers that move elements without looking at them.
#include <cstring>

#include "texel/transfer.h"
#include "texel/transfer/split.h"

namespace tuff::texel {
namespace {

void copy_elements(Share share, const Surface& source, const Surface& target, VkExtent3D extent) {
  if (source.format->element_bytes != target.format->element_bytes) return;
  const size_t row_bytes = size_t{extent.width} * source.format->element_bytes;
  const uint32_t samples = std::min(source.samples, target.samples);
  for_each_band(share, extent.depth, extent.height, extent.width,
                [&](uint32_t layer, uint32_t first_row, uint32_t row_count) {
                  for (uint32_t sample = 0; sample < samples; ++sample) {
                    for (uint32_t y = first_row; y < first_row + row_count; ++y) {
                      std::memmove(target.element(0, y, layer, sample), source.element(0, y, layer, sample), row_bytes);
                    }
                  }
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

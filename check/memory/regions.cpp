#include "check/memory/regions.h"

#include <algorithm>
#include "base/values/integer_math.h"

namespace tuff::check {
namespace {

template <class Visit>
void for_each_aspect(const texel::Image& image, VkImageAspectFlags aspects, const Visit& visit) {
  if (image.sparse() != nullptr || image.memory().empty()) return;
  if (texel::find_format(image.description().format)->plane_count > 1 && aspects == VK_IMAGE_ASPECT_COLOR_BIT) return;
  for (VkImageAspectFlags rest = aspects; rest != 0; rest &= rest - 1)
    visit(static_cast<VkImageAspectFlagBits>(rest & (0 - rest)));
}

}  // namespace

void for_each_range(const texel::Surface& surface, VkRect2D area, uint32_t first_layer, uint32_t layer_count,
                    bool joins_rows, const VisitBytes& visit) {
  if (surface.texels == nullptr || surface.sparse != nullptr || first_layer >= surface.layers) return;
  const auto x = static_cast<uint32_t>(area.offset.x);
  const auto y = static_cast<uint32_t>(area.offset.y);
  if (x >= surface.width || y >= surface.height) return;
  const uint32_t width = std::min(area.extent.width, surface.width - x);
  const uint32_t height = std::min(area.extent.height, surface.height - y);
  if (width == 0 || height == 0) return;
  const size_t row_bytes = size_t{width} * surface.format->element_bytes;
  const bool is_one_range = width == surface.width && (joins_rows || row_bytes == surface.row_pitch_bytes);
  const uint32_t rows_at_once = is_one_range ? height : 1;
  for (uint32_t layer = 0; layer < std::min(layer_count, surface.layers - first_layer); ++layer) {
    for (uint32_t sample = 0; sample < surface.samples; ++sample) {
      for (uint32_t row = 0; row < height; row += rows_at_once)
        visit({surface.element(x, y + row, first_layer + layer, sample),
               size_t{rows_at_once - 1} * surface.row_pitch_bytes + row_bytes});
    }
  }
}

void for_each_range(const texel::Image& image, const VkImageSubresourceLayers& layers, VkOffset3D offset,
                    VkExtent3D extent, bool joins_rows, const VisitBytes& visit) {
  for_each_aspect(image, layers.aspectMask, [&](VkImageAspectFlagBits aspect) {
    const texel::Surface surface = image.surface(aspect, layers.mipLevel);
    if (surface.texels == nullptr) return;
    const texel::FormatInfo& format = *surface.format;
    const VkRect2D area{
        {offset.x / format.block_width, offset.y / format.block_height},
        {base::divide_up(extent.width, format.block_width), base::divide_up(extent.height, format.block_height)}};
    const bool is_3d = image.description().type == VK_IMAGE_TYPE_3D;
    for_each_range(surface, area, is_3d ? offset.z : layers.baseArrayLayer, is_3d ? extent.depth : layers.layerCount,
                   joins_rows, visit);
  });
}

void for_each_range(const texel::Image& image, const VkImageSubresourceRange& range, const VisitBytes& visit) {
  for_each_aspect(
      image, range.aspectMask & texel::find_format(image.description().format)->aspects,
      [&](VkImageAspectFlagBits aspect) {
        const bool is_3d = image.description().type == VK_IMAGE_TYPE_3D;
        for (uint32_t level = range.baseMipLevel;
             level < image.description().levels && level - range.baseMipLevel < range.levelCount; ++level) {
          const texel::Surface surface = image.surface(aspect, level);
          const uint32_t first = is_3d ? 0 : range.baseArrayLayer;
          if (surface.texels == nullptr || first >= surface.layers) continue;
          const uint32_t count = is_3d ? surface.layers : std::min(range.layerCount, surface.layers - first);
          if (count != 0)
            visit({surface.element(0, 0, first),
                   surface.element(surface.width, surface.height - 1, first + count - 1, surface.samples - 1)});
        }
      });
}

void for_each_range(const texel::Image& image, const VkBufferImageCopy& region, std::byte* memory, uint64_t size_bytes,
                    const VisitBytes& visit) {
  const VkExtent3D& extent = region.imageExtent;
  if (region.bufferRowLength <= extent.width && region.bufferImageHeight <= extent.height)
    return visit({memory, size_bytes});
  const texel::FormatInfo& format = *texel::find_format(texel::aspect_format(
      image.description().format, static_cast<VkImageAspectFlagBits>(region.imageSubresource.aspectMask)));
  const size_t row_bytes = size_t{base::divide_up(extent.width, format.block_width)} * format.element_bytes;
  const size_t pitch_bytes =
      size_t{base::divide_up(std::max(region.bufferRowLength, extent.width), format.block_width)} *
      format.element_bytes;
  const uint32_t rows = base::divide_up(extent.height, format.block_height);
  const uint32_t layer_rows = base::divide_up(std::max(region.bufferImageHeight, extent.height), format.block_height);
  for (size_t row = 0; row_bytes != 0 && rows != 0 && row * pitch_bytes + row_bytes <= size_bytes; ++row) {
    if (row % layer_rows < rows) visit({memory + row * pitch_bytes, row_bytes});
  }
}

}  // namespace tuff::check

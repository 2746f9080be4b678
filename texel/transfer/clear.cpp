#include "texel/kernels/table.h"
#include "texel/sparse.h"
#include "texel/transfer.h"
#include "texel/transfer/split.h"

namespace tuff::texel {

void fill_surface(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element) {
  if (surface.sparse == nullptr) return kernels().fill(surface, layer, area, element);
  for_each_piece(surface, layer, area, Access::write, [&](const Surface& piece, VkRect2D covered) {
    kernels().fill(piece, 0, {{}, covered.extent}, element);
  });
}

void fill_memory(Share share, std::byte* target, uint64_t size_bytes, uint32_t word) {
  const FormatInfo* words = find_format(VK_FORMAT_R32_UINT);
  constexpr uint64_t longest_row_bytes = 1 << 20;
  for (auto [start, end] = bytes_of(share, size_bytes); start < end; start += longest_row_bytes) {
    const auto count = static_cast<uint32_t>(std::min(longest_row_bytes, end - start) / 4);
    fill_surface({.texels = target + start, .format = words}, 0, band_area(count, 0, 1), {word});
  }
}

void clear_image(Share share, const Image& image, const VkImageSubresourceRange& range, const VkClearValue& value) {
  for_each_aspect(range.aspectMask, [&](VkImageAspectFlagBits aspect) {
    VkClearColorValue color = value.color;
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT) color.uint32[0] = value.depthStencil.stencil & 0xFFU;
    for (uint32_t level = range.baseMipLevel;
         level < image.description().levels && level - range.baseMipLevel < range.levelCount; ++level) {
      const Surface surface =
          surface_from(image, aspect, {range.aspectMask, level, range.baseArrayLayer, range.layerCount}, {});
      if (surface.format->is_compressed() || surface.format->element_bytes > 16) return;
      const std::array<uint32_t, 4> element = encode_clear_value(*surface.format, color);
      for_each_band(share, surface.layers, surface.height, surface.width,
                    [&](uint32_t layer, uint32_t first_row, uint32_t row_count) {
                      fill_surface(surface, layer, band_area(surface.width, first_row, row_count), element);
                    });
    }
  });
}

}  // namespace tuff::texel

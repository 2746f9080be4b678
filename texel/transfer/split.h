// Finds the rows that a share of a transfer covers.
#pragma once

#include <algorithm>
#include <utility>

#include "base/values/integer_math.h"
#include "texel/transfer.h"

namespace tuff::texel {

// The share's first unit, and the one after its last.
inline std::pair<uint64_t, uint64_t> units_of(Share share, uint64_t unit_count) {
  const uint64_t in_piece = base::divide_up(unit_count, share.total);
  return {std::min(share.first * in_piece, unit_count), std::min((share.first + share.count) * in_piece, unit_count)};
}

// The same for bytes, which are cut between cache lines.
inline std::pair<uint64_t, uint64_t> bytes_of(Share share, uint64_t size_bytes) {
  constexpr uint64_t line_bytes = 64;
  const auto [first, end] = units_of(share, base::divide_up(size_bytes, line_bytes));
  return {std::min(first * line_bytes, size_bytes), std::min(end * line_bytes, size_bytes)};
}

// Calls `work(layer, first_row, row_count)` for the share's rows.
template <class Work>
void for_each_band(Share share, uint32_t layers, uint32_t rows, uint32_t width, const Work& work) {
  if (width == 0) return;
  for (auto [row, end] = units_of(share, uint64_t{layers} * rows); row < end;) {
    const uint64_t count = std::min(end - row, rows - row % rows);
    work(static_cast<uint32_t>(row / rows), static_cast<uint32_t>(row % rows), static_cast<uint32_t>(count));
    row += count;
  }
}

template <class Work>
void for_each_aspect(VkImageAspectFlags aspects, const Work& work) {
  for (; aspects != 0; aspects &= aspects - 1) work(static_cast<VkImageAspectFlagBits>(aspects & (0 - aspects)));
}

// The part of a level that lies at and beyond a region's corner. It is empty if the corner is outside the image, and
// transfers stop at its edges, so a bad region touches nothing else.
inline Surface surface_from(const Image& image, VkImageAspectFlagBits aspect, const VkImageSubresourceLayers& layers,
                            VkOffset3D corner) {
  Surface surface = image.surface(aspect, std::min(layers.mipLevel, image.description().levels - 1));
  const bool is_3d = image.description().type == VK_IMAGE_TYPE_3D;
  const uint32_t x = static_cast<uint32_t>(corner.x) / surface.format->block_width;
  const uint32_t y = static_cast<uint32_t>(corner.y) / surface.format->block_height;
  const uint32_t layer = is_3d ? static_cast<uint32_t>(corner.z) : layers.baseArrayLayer;
  if (surface.texels == nullptr || x >= surface.width || y >= surface.height || layer >= surface.layers) {
    return {.format = surface.format};
  }
  surface.texels = surface.element(x, y, layer);
  surface.width -= x;
  surface.height -= y;
  surface.layers = is_3d ? surface.layers - layer : std::min(surface.layers - layer, layers.layerCount);
  return surface;
}

// A region's size in elements and layers, cut to fit. The region's own depth counts only in a 3D image.
inline VkExtent3D extent_within(const Surface& surface, const Image& image, VkExtent3D extent_texels) {
  const bool is_3d = image.description().type == VK_IMAGE_TYPE_3D;
  return {std::min(surface.width, base::divide_up(extent_texels.width, surface.format->block_width)),
          std::min(surface.height, base::divide_up(extent_texels.height, surface.format->block_height)),
          is_3d ? std::min(surface.layers, extent_texels.depth) : surface.layers};
}

inline VkExtent3D cut_to(VkExtent3D extent, const Surface& surface) {
  return {std::min(extent.width, surface.width), std::min(extent.height, surface.height),
          std::min(extent.depth, surface.layers)};
}

inline VkRect2D band_area(uint32_t width, uint32_t first_row, uint32_t row_count) {
  return {{0, static_cast<int32_t>(first_row)}, {width, row_count}};
}

}  // namespace tuff::texel

// Cuts a transfer into pieces for the pool. A small one stays on the calling thread.
#pragma once

#include <algorithm>

#include "base/jobs/thread_pool.h"
#include "base/values/integer_math.h"
#include "texel/image.h"

namespace tuff::texel {

// About what one thread moves in the time that another takes to wake.
inline constexpr uint64_t piece_bytes = 256 * 1024;

// Calls `work(layer, first_row, row_count)` until every row of every layer is done. `row_bytes` measures a row's cost.
template <class Work>
void for_each_band(base::ThreadPool& pool, uint32_t layers, uint32_t rows, uint64_t row_bytes, const Work& work) {
  const uint64_t total_rows = uint64_t{layers} * rows;
  if (total_rows == 0 || row_bytes == 0) return;
  const uint64_t piece_rows = base::divide_up(piece_bytes, row_bytes);
  pool.for_each(base::divide_up(total_rows, piece_rows), [&](size_t piece, uint32_t /*worker*/) {
    const uint64_t end = std::min(total_rows, (piece + 1) * piece_rows);
    for (uint64_t row = piece * piece_rows; row < end;) {
      const uint64_t count = std::min(end - row, rows - row % rows);
      work(static_cast<uint32_t>(row / rows), static_cast<uint32_t>(row % rows), static_cast<uint32_t>(count));
      row += count;
    }
  });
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

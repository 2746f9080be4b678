#include "raster/binning/bins.h"

#include <cmath>
#include <numeric>

#include "raster/binning/primitive.h"
#include "raster/plan/framebuffer.h"

namespace tuff::raster {
namespace {

// The strip between two parallel lines that holds a primitive: x - lean * y lies from `left` to `right`, in tiles.
struct Band {
  float lean, left, right;
};

Band band_of(const Primitive& primitive) {
  constexpr float tiles_per_subpixel = 1.0F / (tile_size << subpixel_bits);
  const std::array<int32_t, 4> x = corners_in_order<4>(primitive.x_subpixels);
  const std::array<int32_t, 4> y = corners_in_order<4>(primitive.y_subpixels);
  const bool is_parallelogram = (primitive.flags & primitive_flag::parallelogram) != 0;
  const auto edge = [&](size_t from, size_t to) { return std::pair(x[to] - x[from], y[to] - y[from]); };
  const auto [run, rise] = std::ranges::max({edge(0, 1), edge(0, 3), edge(1, is_parallelogram ? 0 : 3)}, {},
                                            [](auto along) { return std::abs(along.second); });
  const float lean = static_cast<float>(run) / static_cast<float>(rise);
  const auto offset = [&](size_t i) {
    return (static_cast<float>(x[i]) - lean * static_cast<float>(y[i])) * tiles_per_subpixel;
  };
  const auto [left, right] = std::minmax({offset(0), offset(1), offset(3), offset(is_parallelogram ? 2 : 0)});
  // Far more than rounding can lose. The lean across a row of tiles is in it too.
  const float margin = (1 + std::abs(lean)) / 1024;
  return {lean, left - margin + std::min(lean, 0.0F), right + margin + std::max(lean, 0.0F)};
}

}  // namespace

// False, with no visit, for a large item.
template <class Visit>
bool Bins::for_each_bin(const BinItem& item, const std::byte* arena, Visit visit) const {
  constexpr int32_t most_tiles = 32;
  constexpr float most_tiles_in_band = 128;
  const Bounds tiles = unpack_bounds(item.first_tile, item.last_tile);
  if (item.first_tile == item.last_tile) {
    visit(index(tiles.min_x, tiles.min_y));
    return true;
  }
  const auto& primitive = *reinterpret_cast<const Primitive*>(arena + item.primitive);
  if (tiles.width() > 2 && tiles.height() > 1 && (primitive.flags & primitive_flag::may_bin_by_band) != 0) {
    const Band band = band_of(primitive);
    const float row_tiles = band.right - band.left + 1;
    if (row_tiles < static_cast<float>(tiles.width()) &&
        row_tiles * static_cast<float>(tiles.height()) < most_tiles_in_band) {
      for (int32_t y = tiles.min_y; y <= tiles.max_y; ++y) {
        const float shift = band.lean * static_cast<float>(y);
        const int32_t last = std::min(static_cast<int32_t>(band.right + shift), tiles.max_x);
        for (int32_t x = std::max(static_cast<int32_t>(band.left + shift), tiles.min_x); x <= last; ++x)
          visit(index(x, y));
      }
      return true;
    }
  }
  if (tiles.width() * tiles.height() > most_tiles) return false;
  for (int32_t y = tiles.min_y; y <= tiles.max_y; ++y) {
    for (int32_t x = tiles.min_x; x <= tiles.max_x; ++x) visit(index(x, y));
  }
  return true;
}

Bounds Bins::fill(std::span<const BinItem> items, const std::byte* arena) {
  large_.clear();
  if (items.empty()) return tiles_ = {};
  Bounds all = {INT32_MAX, INT32_MAX, 0, 0};
  for (const BinItem& item : items) {
    const Bounds tiles = unpack_bounds(item.first_tile, item.last_tile);
    all = {std::min(all.min_x, tiles.min_x), std::min(all.min_y, tiles.min_y), std::max(all.max_x, tiles.max_x),
           std::max(all.max_y, tiles.max_y)};
  }
  tiles_ = all;

  // A counting sort. Counts go two places up, so that filling leaves each bin's start in its own place.
  starts_.assign(index(all.max_x, all.max_y) + 3, 0);
  uint32_t* const starts = starts_.data();
  for (const BinItem& item : items) {
    if (!for_each_bin(item, arena, [&](size_t bin) { ++starts[bin + 2]; })) large_.push_back(item);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  if (entries_.size() < starts_.back()) entries_.resize(starts_.back());
  uint32_t* const entries = entries_.data();
  for (const BinItem& item : items)
    for_each_bin(item, arena, [&](size_t bin) { entries[starts[bin + 1]++] = item.primitive; });
  return all;
}

}  // namespace tuff::raster

#include "raster/binning/bins.h"

#include <numeric>

#include "raster/binning/primitive.h"

namespace tuff::raster {

// False, with no visit, for a large item.
template <class Visit>
bool Bins::for_each_bin(const BinItem& item, Visit visit) const {
  constexpr int32_t most_tiles = 32;
  const Bounds tiles = unpack_bounds(item.first_tile, item.last_tile);
  if (item.first_tile == item.last_tile) {
    visit(index(tiles.min_x, tiles.min_y));
    return true;
  }
  if (tiles.width() * tiles.height() > most_tiles) return false;
  for (int32_t y = tiles.min_y; y <= tiles.max_y; ++y) {
    for (int32_t x = tiles.min_x; x <= tiles.max_x; ++x) visit(index(x, y));
  }
  return true;
}

Bounds Bins::fill(std::span<const BinItem> items) {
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
    if (!for_each_bin(item, [&](size_t bin) { ++starts[bin + 2]; })) large_.push_back(item);
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  if (entries_.size() < starts_.back()) entries_.resize(starts_.back());
  uint32_t* const entries = entries_.data();
  for (const BinItem& item : items)
    for_each_bin(item, [&](size_t bin) { entries[starts[bin + 1]++] = item.primitive; });
  return all;
}

}  // namespace tuff::raster

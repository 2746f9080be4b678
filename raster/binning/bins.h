// One batch's primitives, sorted by the tiles that they may touch. Each batch has its own, so no lock is taken.
#pragma once

#include <span>
#include <vector>

#include "raster/pixel_bounds.h"

namespace tuff::raster {

struct BinItem {
  uint32_t primitive;
  uint32_t first_tile, last_tile;  // x in the low half, y in the high.
};

class Bins {
 public:
  // Returns the tiles that any of the items may touch.
  Bounds fill(std::span<const BinItem> items, const std::byte* arena);

  // Both lists are in draw order. The tile must lie within what `fill` returned.
  [[nodiscard]] std::span<const uint32_t> in_tile(int32_t x, int32_t y) const {
    const size_t bin = index(x, y);
    return {entries_.data() + starts_[bin], entries_.data() + starts_[bin + 1]};
  }
  // Primitives over many tiles are listed once and not in each bin, which bounds a batch's memory.
  [[nodiscard]] std::span<const BinItem> large() const { return large_; }

 private:
  [[nodiscard]] size_t index(int32_t x, int32_t y) const {
    return static_cast<size_t>((y - tiles_.min_y) * tiles_.width() + x - tiles_.min_x);
  }
  template <class Visit>
  bool for_each_bin(const BinItem& item, const std::byte* arena, Visit visit) const;

  Bounds tiles_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> entries_;
  std::vector<BinItem> large_;
};

}  // namespace tuff::raster

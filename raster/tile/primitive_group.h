// Up to sixteen primitives in a row that share a draw, a layer and a viewport, one in each lane.
#pragma once

#include "base/lanes/packed16.h"
#include "base/lanes/permute.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// A place in the tile as a pair of 16-bit numbers, x below y.
TUFF_INLINE I32x16 to_pair(const I32x16& x, const I32x16& y) { return (x & 0xFFFF) | y << 16; }
constexpr uint32_t to_pair(uint32_t x, uint32_t y) { return x | y << 16; }

class PrimitiveGroup {
 public:
  // Takes the leading `primitives` that are like the first. The lanes after them hold anything.
  TUFF_INLINE PrimitiveGroup(const Tile& tile, std::span<const uint32_t> primitives) : arena_(tile.segment.arena) {
    const size_t given = std::min<size_t>(primitives.size(), base::lane_count);
    if (given == base::lane_count) {
      store(&offsets, load<uint32_t>(primitives.data()));
    } else {
      offsets = spill(from_each_lane<uint32_t>([&](size_t lane) { return primitives[std::min(lane, given - 1)]; }));
    }
    const Lanes4<uint32_t> words = row<uint32_t>(offsetof(Primitive, first_pixel));
    count = std::countr_zero(to_bits(words[3] != words[3][0]) | 1U << given);
    flags = words[2];
    const I16x32 origin = as<int16_t>(U32x16(to_pair(tile.origin_x, tile.origin_y)));
    const I16x32 least = as<int16_t>(U32x16(to_pair(0, tile.part.first_row)));
    const I16x32 most = as<int16_t>(U32x16(to_pair(tile_size - 1, tile.part.last_row)));
    first_pixels = as<uint32_t>(max(as<int16_t>(words[0]) - origin, least));
    last_pixels = as<uint32_t>(min(as<int16_t>(words[1]) - origin, most));
  }

  template <class T>
  [[nodiscard]] TUFF_INLINE Lanes4<T> row(size_t offset_bytes) const {
    return load_records<T>([&](int lane) { return arena_ + offsets.lane[lane] + offset_bytes; });
  }

  [[nodiscard]] TUFF_INLINE uint32_t lanes_with(uint32_t flag) const {
    return to_bits((flags & flag) != 0U) & first_lanes(count);
  }

  [[nodiscard]] TUFF_INLINE Bounds bounds() const {
    const Mask16 is_member = to_mask(first_lanes(count));
    return unpack_bounds(
        reduce_halves(select(is_member, first_pixels, ~0U), [](auto a, auto b) { return a < b ? a : b; }),
        reduce_halves(select(is_member, last_pixels, 0U), [](auto a, auto b) { return a > b ? a : b; }));
  }

  base::LaneWords offsets;
  U32x16 flags;
  U32x16 first_pixels, last_pixels;  // Pairs, of the bounds within the tile's part.
  uint32_t count;

 private:
  const std::byte* arena_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL

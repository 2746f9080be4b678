#include "ray/kernels/planes.h"

#include "base/lanes/quads.h"
#include "ray/kernels/eight.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

constexpr float infinity = __builtin_inff();

// From memory, where a broadcast is free.
TUFF_INLINE float number_of(const Item& item, size_t index) {
  return load_scalar<float>(reinterpret_cast<const float*>(&item) + index);
}

// What lies on one side of each plane. A plane is a lane: five through each axis, and one that is not used.
struct Sides {
  std::array<F32x16, 3> low = {infinity, infinity, infinity};
  std::array<F32x16, 3> high = {-infinity, -infinity, -infinity};

  TUFF_INLINE void add(size_t part, const Item& item, Native<int32_t> is_here) {
    TUFF_UNROLL for (size_t axis = 0; axis < 3; ++axis) {
      Native<float>& least = low[axis].part[part];
      Native<float>& most = high[axis].part[part];
      const auto start = number_of(item, axis) - Native<float>{};
      const auto end = number_of(item, 4 + axis) - Native<float>{};
#if defined(__AVX512F__)
      const __mmask16 here = _mm512_movepi32_mask((NativeBits)is_here);
      least = _mm512_mask_min_ps(least, here, start, least);
      most = _mm512_mask_max_ps(most, here, end, most);
#else
      // All ones is a NaN, which is never chosen.
      const auto masked_start = (Native<float>)((Native<int32_t>)start | ~is_here);
      const auto masked_end = (Native<float>)((Native<int32_t>)end | ~is_here);
      least = masked_start < least ? masked_start : least;
      most = masked_end > most ? masked_end : most;
#endif
    }
  }

  [[nodiscard]] TUFF_INLINE F32x16 half_areas() const {
    const std::array size = {high[0] - low[0], high[1] - low[1], high[2] - low[2]};
    return size[0] * (size[1] + size[2]) + size[1] * size[2];
  }
};

constexpr uint32_t axis_of(uint32_t lane) { return lane % 3; }

TUFF_INLINE F32x16 by_axis(Point point) {
  const Point from_x = __builtin_shufflevector(point, point, 0, 1, 2, 0);
  return from_quads<float>(from_x, __builtin_shufflevector(point, point, 1, 2, 0, 1),
                           __builtin_shufflevector(point, point, 2, 0, 1, 2), from_x);
}

TUFF_INLINE float least_of(const F32x16& values) {
  const F32x16 pairs = min(values, shuffle_quads<1, 0, 3, 2>(values));
  const F32x16 quads = min(pairs, shuffle_quads<2, 3, 0, 1>(pairs));
  return min(min(quad<0>(quads), quad<1>(quads)), min(quad<2>(quads), quad<3>(quads)))[0];
}

}  // namespace

Plane cheapest_plane(const Item* items, size_t count, const PlaneGroup& group) {
  const F32x16 steps = from_each_lane<float>([](int lane) { return lane / 3; });
  const F32x16 shares = (steps + static_cast<float>(planes_in_group * group.index + 1)) /
                        static_cast<float>(planes_in_group * group.count + 1);
  const F32x16 places = by_axis(group.centres.low) + shares * by_axis(group.centres.high - group.centres.low);
  Sides below;
  Sides above;
  I32x16 counts = 0;
  TUFF_UNROLL for (size_t part = 0; part < part_count; ++part) {
    for (const Item* item = items; item != items + count; ++item) {
      const Native<float> centre = by_axis(item->low + item->high).part[part];
      const auto is_below = centre < places.part[part];
      below.add(part, *item, is_below);
      above.add(part, *item, centre >= places.part[part]);
      counts.part[part] = is_below ? counts.part[part] + 1 : counts.part[part];
    }
  }

  const I32x16 others = static_cast<int32_t>(count) - counts;
  const std::array areas = {below.half_areas(), above.half_areas()};
  const F32x16 costs = select(to_mask(0x7FFF) & (counts != 0) & (others != 0),
                              areas[0] * to_float(counts) + areas[1] * to_float(others), infinity);
  const float least = least_of(costs);
  const uint32_t lane = std::countr_zero(to_bits(costs == least));
  return {{axis_of(lane), static_cast<uint32_t>(counts[lane]), {areas[0][lane], areas[1][lane]}}, places[lane], least};
}

// Each item is written to both ends of the gap between the two sides, and one end moves on. That needs no branch, which
// would be mispredicted for every other item. The gap is made by setting items aside.
size_t partition(Item* items, size_t count, const Plane& plane) {
  constexpr ptrdiff_t block = 32;
  const uint32_t axis = plane.split.axis;
  const float place = plane.place;
  Item* low = items;
  Item* high = items + count;
  const auto take = [&](const Item* from, ptrdiff_t taken, ptrdiff_t step) {
    for (; taken > 0; --taken, from += step) {
      const ptrdiff_t is_below = number_of(*from, axis) + number_of(*from, 4 + axis) < place ? 1 : 0;
      const auto item = load_scalar<F32x8>(from);
      store_scalar(low, item);
      store_scalar(high - 1, item);
      low += is_below;
      high += is_below - 1;
    }
  };
  std::array<Item, 2 * block> aside;
  if (count <= aside.size()) {
    for (size_t index = 0; index < count; ++index) store_scalar(&aside[index], load_scalar<F32x8>(items + index));
    take(aside.data(), static_cast<ptrdiff_t>(count), 1);
    return low - items;
  }
  Item* first = low + block;
  Item* end = high - block;
  __builtin_memcpy(aside.data(), low, block * sizeof(Item));
  __builtin_memcpy(&aside[block], end, block * sizeof(Item));
  while (first != end) {
    const ptrdiff_t taken = end - first < block ? end - first : block;
    const bool is_from_front = first - low <= high - end;
    take(is_from_front ? first : end - 1, taken, is_from_front ? 1 : -1);
    first += is_from_front ? taken : 0;
    end -= is_from_front ? 0 : taken;
  }
  take(aside.data(), 2 * block, 1);
  return low - items;
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

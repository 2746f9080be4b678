// What the builder sorts, and how it cuts a range of them.
#pragma once

#include <array>
#include <bit>

#include "ray/builder/box.h"

namespace tuff::ray {

// A primitive's box, with its index and its geometry's in the spare elements. The mark keeps those ordinary floats,
// on which arithmetic is never slow.
struct Item : Box {
  static constexpr uint32_t mark = 1U << 30;

  // Only the shape of the hierarchy follows from items, so they can be cut down to where areas are finite.
  static Item of(const Box& box, uint32_t geometry, uint32_t primitive) {
    const Point most = splat(0x1p48F);
    Item item{{lesser(greater(box.low, -most), most), lesser(greater(box.high, -most), most)}};
    item.low[3] = std::bit_cast<float>(primitive | mark);
    item.high[3] = std::bit_cast<float>(geometry | mark);
    return item;
  }
  [[nodiscard]] uint32_t primitive() const { return std::bit_cast<uint32_t>(float{low[3]}) & ~mark; }
  [[nodiscard]] uint32_t geometry() const { return std::bit_cast<uint32_t>(float{high[3]}) & ~mark; }
  [[nodiscard]] Point twice_centre() const { return low + high; }
};

struct Split {
  uint32_t axis = 0;
  uint32_t low_count = 0;  // So many items now come first. Neither side is empty.
  std::array<float, 2> areas{};
};

// So many planes through each axis are weighed together. The groups of a range are spread evenly over it.
inline constexpr uint32_t planes_in_group = 5;
struct PlaneGroup {
  Box centres;  // Twice those of the items.
  uint32_t index;
  uint32_t count;
};

struct Plane {
  Split split;
  float place;  // Twice the centre of an item on the low side is below this.
  float cost;   // Infinite if one side is empty.
};

}  // namespace tuff::ray

// Cuts a range of primitives in two where the surface area heuristic is least, among planes between bins.
#pragma once

#include <bit>
#include <span>

#include "ray/builder/box.h"
#include "ray/builder/workers.h"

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

// Both reorder the items, of which there are at least two. `block_shift` is the logarithm of how many primitives cost
// about the same to test as one.
Split split_by_area(std::span<Item> items, uint32_t block_shift, const Workers& workers);
Split split_in_halves(std::span<Item> items);

}  // namespace tuff::ray

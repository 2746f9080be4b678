// Cuts a range of primitives in two where the surface area heuristic is least, among evenly spaced planes.
#pragma once

#include <optional>
#include <span>

#include "ray/builder/item.h"
#include "ray/builder/workers.h"

namespace tuff::ray {

// All reorder the items, of which there are at least two.
Split split_by_area(std::span<Item> items, const Workers& workers);
Split split_in_halves(std::span<Item> items);
// For items that one leaf of that area could hold. Nothing if it would be cheaper than two.
std::optional<Split> split_leaf(std::span<Item> items, float area);

}  // namespace tuff::ray

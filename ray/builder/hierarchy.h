// Arranges items as a tree of eight-wide nodes, from the top down. It gives the shape alone: the boxes are fitted
// after.
#pragma once

#include <vector>

#include "ray/builder/split.h"
#include "ray/structure.h"

namespace tuff::ray {

struct Hierarchy {
  Link root = no_link;
  std::vector<Links> nodes;  // A leaf's link counts in the items, which have been put in the order of the leaves.
};

Hierarchy build_hierarchy(std::span<Item> items, uint32_t leaf_size, const Workers& workers);

uint64_t most_nodes(uint64_t item_count, uint32_t leaf_size);

}  // namespace tuff::ray

// Finds the accesses that cannot be out of bounds, from an upper bound on each 32-bit integer. The bounds hold in every
// lane, switched off or not, because loads ignore the mask.
#pragma once

#include "spirv_jit/analyse/uniformity.h"

namespace tuff::spirv_jit::analyse {

struct Ranges {
  std::vector<bool> is_in_bounds;  // By node, for loads, stores and checked mode's tests of an index.
  std::vector<bool> cannot_wrap;   // By node, for sums.
  // By scope: a loop that is sure to end soon, and so need not watch for cancellation.
  std::vector<bool> is_short;
};

Ranges find_ranges(const ir::Function& function, const Uniformity& uniformity);

}  // namespace tuff::spirv_jit::analyse

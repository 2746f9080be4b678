// The kernels of the CPU level in use.
#pragma once

#include "base/abi/ray_abi.h"
#include "ray/builder/item.h"

namespace tuff::ray {

// Of one batch.
inline constexpr uint32_t most_calls = 4;

struct KernelTable {
  // Takes each lane of the call on, until it ends or meets a candidate that a shader has to judge.
  base::RayFunction proceed;
  base::RayFunction proceed_singly;  // The same without packets, for tests to compare with.
  // The same for a batch of calls that lie anywhere.
  void (*proceed_together)(const base::Invocation* invocation, base::RayCall* const* calls, uint32_t count);

  Plane (*cheapest_plane)(const Item* items, size_t count, const PlaneGroup& group);
  // Puts the items of the plane's low side first, and counts them.
  size_t (*partition)(Item* items, size_t count, const Plane& plane);
};

const KernelTable& kernels();

}  // namespace tuff::ray

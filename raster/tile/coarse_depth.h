// For each 4 x 4 block, a depth that nothing stored there lies behind. A primitive that is wholly behind it there
// cannot pass. Depths are negated where the test lets them rise, so that "behind" always means "greater".
#pragma once

#include "raster/tile/depth_stencil.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

TUFF_INLINE float coarse_sign(DepthOrder order) { return order == DepthOrder::rising ? -1.0F : 1.0F; }

inline void reset_coarse_depth(Tile& tile, DepthOrder order, float farthest) {
  tile.coarse_order = order;
  for (auto& row : tile.scratch.farthest) store(row.data(), F32x16(farthest));
}

// Call before each draw. Depth written in another order voids the bounds.
inline void prepare_coarse_depth(Tile& tile, const FragmentPlan& plan) {
  if (!plan.depth_write || plan.depth_order == tile.coarse_order) return;
  reset_coarse_depth(tile, plan.depth_order, __builtin_inff());
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

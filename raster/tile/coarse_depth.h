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

// Returns the blocks of the row at `y` where `nearest` is not hidden.
TUFF_INLINE uint32_t unhidden_blocks(const Tile& tile, int32_t y, const F32x16& nearest) {
  return ~to_bits(nearest > load<float>(tile.scratch.farthest[y / block_size].data()));
}

// Every sample of `blocks` has just been tested against a depth no farther than `farthest`, and written if it passed.
TUFF_INLINE void tighten_blocks(Tile& tile, int32_t y, uint32_t blocks, const F32x16& farthest) {
  float* row = tile.scratch.farthest[y / block_size].data();
  const F32x16 known = load<float>(row);
  store(row, select(to_mask(blocks), min(farthest, known), known));
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

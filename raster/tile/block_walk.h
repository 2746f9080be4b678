// Finds the blocks of a tile that a primitive may cover, and drops those that coarse depth shows to be hidden.
#pragma once

#include "raster/tile/block_tests.h"
#include "raster/tile/coarse_depth.h"
#include "raster/tile/edges.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// One bit for each block of four rows. A loop over the bits of a single row would end too often to be predicted.
struct BlockBand {
  uint64_t full = 0, partial = 0;
};

// Calls `visit(column, row)`.
template <class Visit>
TUFF_INLINE void for_each_block(uint64_t blocks, uint32_t first_row, Visit visit) {
  for (; blocks != 0; blocks &= blocks - 1) {
    const auto index = static_cast<uint32_t>(std::countr_zero(blocks));
    visit(index % tile_blocks, first_row + index / tile_blocks);
  }
}

// A primitive against the tile's coarse depth. Rounding never reverses an order, so without shear a block's extreme
// depths are those at two of its corners.
class CoarseDepthTest {
 public:
  TUFF_INLINE CoarseDepthTest(Tile& tile, const DepthTest& depth, const Primitive& primitive)
      : bounds_(tile.scratch.farthest),
        sign_(coarse_sign(tile.coarse_order)),
        updates_(tile.draw->plan->takes(FastPath::coarse_update)) {
    const float step_x = primitive.step_x[depth_plane];
    const float step_y = primitive.step_y[depth_plane];
    const float at_origin = primitive.at_origin[depth_plane];
    const float near_x = sign_ * step_x < 0 ? block_size : 0;
    const float near_y = sign_ * step_y < 0 ? block_size : 0;
    const F32x16 lefts = to_float(lane_indices() * block_size + tile.origin_x);
    const F32x16 tops = to_float(lane_indices() * block_size + tile.origin_y);
    nearest_ = {lefts + near_x - primitive.origin_x, spill(fma(tops + near_y - primitive.origin_y, step_y, at_origin))};
    farthest_ = {lefts + (block_size - near_x) - primitive.origin_x,
                 spill(fma(tops + (block_size - near_y) - primitive.origin_y, step_y, at_origin))};
    step_x_ = step_x;
    depth_ = &depth;
  }

  // Returns the blocks of the row that are not hidden. Every sample of `full_blocks` is about to be tested.
  TUFF_INLINE uint32_t test(size_t row, uint32_t full_blocks) {
    const F32x16 known = load<float>(&bounds_[row]);
    if (updates_) store(&bounds_[row], select(to_mask(full_blocks), min(depths(farthest_, row), known), known));
    return ~to_bits(depths(nearest_, row) > known);
  }

 private:
  // The two halves of evaluate_plane, for one corner of each block.
  struct Corner {
    F32x16 by_column;
    base::LaneWords by_row;
  };

  [[nodiscard]] TUFF_INLINE F32x16 depths(const Corner& corner, size_t row) const {
    return depth_->to_units(fma(step_x_, corner.by_column, load_scalar<float>(&corner.by_row.lane[row]))) * sign_;
  }

  std::array<std::array<float, tile_blocks>, tile_blocks>& bounds_;
  float sign_;
  bool updates_;
  const DepthTest* depth_;
  F32x16 step_x_;
  Corner nearest_, farthest_;
};

// Calls `visit(band, first_row)` for the bands of `bounds`, which lie within the tile.
template <class Edges, class Visit>
TUFF_INLINE void walk_bands(Tile& tile, const DepthTest depth, const Primitive& primitive, const Edges& edges,
                            const Bounds& bounds, Visit visit) {
  constexpr uint32_t walk_rows = 4;
  constexpr uint64_t in_each_row = 0x0001000100010001;
  const auto blocks_between = [](int32_t first, int32_t end) { return ~(~0U << (end >> 2)) & ~0U << (first >> 2); };
  const FragmentPlan& plan = *tile.draw->plan;
  const uint32_t columns = blocks_between(bounds.min_x, bounds.max_x + block_size);
  const uint32_t first_row = bounds.min_y >> 2;
  const uint32_t end_row = (bounds.max_y >> 2) + 1;
  // Classifying a row costs about as much as covering two blocks.
  if (std::popcount(columns) <= 2) {
    for (uint32_t row = first_row; row < end_row; row += walk_rows)
      visit(BlockBand{0, columns * in_each_row >> (tile_blocks * (walk_rows - std::min(end_row - row, walk_rows)))},
            row);
    return;
  }

  const uint32_t whole_columns = plan.stipples ? 0 : blocks_between(bounds.min_x + block_size - 1, bounds.max_x + 1);
  const uint32_t whole_rows = blocks_between(bounds.min_y + block_size - 1, bounds.max_y + 1);
  std::array<BlockBand, tile_blocks / walk_rows> bands{};
  const auto classify = [&](auto unhidden) __attribute__((always_inline)) {
    TUFF_ROLLED for (uint32_t row = first_row; row < end_row; ++row) {
      const BlockRow found = edges.classify_row(row);
      const uint32_t full = found.full & whole_columns & -(whole_rows >> row & 1U);
      const uint32_t touched = found.touched & columns & unhidden(row, full);
      BlockBand& band = bands[(row - first_row) / walk_rows];
      const uint32_t shift = (row - first_row) % walk_rows * tile_blocks;
      band.full |= uint64_t{touched & full} << shift;
      band.partial |= uint64_t{touched & ~full} << shift;
    }
  };
  if (plan.takes(FastPath::coarse_depth) && plan.depth_order == tile.coarse_order && primitive.shear == 0) {
    CoarseDepthTest coarse(tile, depth, primitive);
    classify([&](uint32_t row, uint32_t full) __attribute__((always_inline)) { return coarse.test(row, full); });
  } else {
    classify([](uint32_t, uint32_t) { return ~0U; });
  }
  TUFF_ROLLED for (uint32_t row = first_row; row < end_row; row += walk_rows)
      visit(bands[(row - first_row) / walk_rows], row);
}

// The part of a primitive's bounds that lies in the tile.
TUFF_INLINE Bounds bounds_in_tile(const Tile& tile, const Primitive& primitive) {
  return intersect(unpack_bounds(primitive.first_pixel, primitive.last_pixel).moved(-tile.origin_x, -tile.origin_y),
                   {0, tile.part.first_row, tile_size - 1, tile.part.last_row});
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

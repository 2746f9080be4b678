// The tests of one sample of a whole block, and the masks that cut a block.
#pragma once

#include "raster/tile/depth_stencil.h"
#include "raster/tile/elements.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// The lanes of the block that starts at `start` which lie between `low` and `high`, along x or y.
template <int32_t (*LaneOffset)(int)>
TUFF_INLINE uint32_t lanes_between(int32_t start, int32_t low, int32_t high) {
  static constexpr auto lanes_before = [] {
    std::array<uint32_t, block_size + 1> masks{};
    for (int32_t limit = 0; limit <= block_size; ++limit) {
      for (int lane = 0; lane < 16; ++lane) masks[limit] |= (LaneOffset(lane) < limit ? 1U : 0U) << lane;
    }
    return masks;
  }();
  return lanes_before[std::min(high - start + 1, block_size)] & ~lanes_before[std::max(low - start, 0)];
}

TUFF_INLINE uint32_t lanes_within(const Bounds& bounds, int32_t x, int32_t y) {
  return lanes_between<block_lane_x>(x, bounds.min_x, bounds.max_x) &
         lanes_between<block_lane_y>(y, bounds.min_y, bounds.max_y);
}

struct DepthPlane {
  TUFF_INLINE explicit DepthPlane(const Primitive& primitive)
      : origin_x(primitive.origin_x),
        origin_y(primitive.origin_y),
        at_origin(primitive.at_origin[depth_plane]),
        step_x(primitive.step_x[depth_plane]),
        step_y(primitive.step_y[depth_plane]) {}

  float origin_x, origin_y, at_origin, step_x, step_y;
};

// The depth test of the tile's current draw. It is a plain value, so that a loop can keep it in registers.
class DepthTest {
 public:
  TUFF_INLINE DepthTest(const Tile& tile, const PlannedDraw& draw)
      : surface_(tile.surfaces[depth_attachment]),
        units_(tile.segment.framebuffer.depth_format),
        has_16_bits_(tile.segment.framebuffer.depth_format == DepthFormat::unorm16),
        compare_(draw.draw.state->depth_compare),
        first_x_(to_float(block_xs() + tile.origin_x)),
        first_y_(to_float(block_ys() + tile.origin_y)),
        range_(depth_range(*draw.draw.state, 0, draw.plan->depth_limits)) {}

  TUFF_INLINE void use_viewport(const PlannedDraw& draw, uint32_t index) {
    range_ = depth_range(*draw.draw.state, index, draw.plan->depth_limits);
  }

  // Calls `work` with a copy in which the compiler can see the format and the commonest comparisons.
  template <class Work>
  TUFF_INLINE void with_constants(Work work) const {
    DepthTest known = *this;
    const auto with_compare = [&](DepthFormat format) __attribute__((always_inline)) {
      known.units_ = DepthUnits(format);
      known.has_16_bits_ = format == DepthFormat::unorm16;
      const auto run_if = [&](VkCompareOp op) __attribute__((always_inline)) {
        if (compare_ != op) return false;
        known.compare_ = op;
        work(known);
        return true;
      };
      return run_if(VK_COMPARE_OP_LESS) || run_if(VK_COMPARE_OP_LESS_OR_EQUAL) || run_if(VK_COMPARE_OP_GREATER) ||
             run_if(VK_COMPARE_OP_GREATER_OR_EQUAL);
    };
    const bool is_done = has_16_bits_        ? with_compare(DepthFormat::unorm16)
                         : units_.is_float() ? with_compare(DepthFormat::float32)
                                             : with_compare(DepthFormat::unorm24);
    if (!is_done) work(*this);
  }

  [[nodiscard]] TUFF_INLINE F32x16 to_units(const F32x16& depth) const {
    return units_.from_depth(clamp(depth, range_.min, range_.max));
  }

  [[nodiscard]] TUFF_INLINE F32x16 block_depths(const Primitive& primitive, int32_t x, int32_t y,
                                                SamplePosition position) const {
    const DepthPlane plane(primitive);
    const F32x16 across =
        first_x_ + static_cast<float>(position.x_sixteenths) / 16 + tile_coordinates[x] - plane.origin_x;
    const F32x16 down =
        first_y_ + static_cast<float>(position.y_sixteenths) / 16 + tile_coordinates[y] - plane.origin_y;
    return to_units(
        evaluate_plane(plane.at_origin, plane.step_x, plane.step_y, fma(down, primitive.shear, across), down));
  }

  [[nodiscard]] TUFF_INLINE U32x16 load(int32_t x, int32_t y, uint32_t sample) const {
    const Rows rows = rows_of(surface_, sample);
    return has_16_bits_ ? load_block<uint16_t>(rows, x, y) : load_block<uint32_t>(rows, x, y);
  }

  TUFF_INLINE void store(int32_t x, int32_t y, uint32_t sample, const U32x16& depths) const {
    const Rows rows = rows_of(surface_, sample);
    has_16_bits_ ? store_block<uint16_t>(rows, x, y, depths) : store_block<uint32_t>(rows, x, y, depths);
  }

  // Returns the covered lanes that pass.
  [[nodiscard]] TUFF_INLINE Mask16 test(const F32x16& depths, int32_t x, int32_t y, uint32_t sample,
                                        const Mask16& covered, bool writes) const {
    U32x16 stored = load(x, y, sample);
    const Mask16 passed = update(depths, covered, stored);
    if (writes) store(x, y, sample, stored);
    return passed;
  }

  [[nodiscard]] TUFF_INLINE Mask16 test(const F32x16& depths, const QuadPlaces& quads, bool writes) const {
    const auto test_at = [&](const auto& access) __attribute__((always_inline)) {
      Elements stored = access.load();
      const Mask16 passed = update(depths, to_mask(quads.pixels), stored[0]);
      if (writes) access.store(stored);
      return passed;
    };
    const Rows rows = rows_of(surface_, 0);
    return has_16_bits_ ? test_at(QuadAccess<2>(rows, quads)) : test_at(QuadAccess<4>(rows, quads));
  }

 private:
  TUFF_INLINE Mask16 update(const F32x16& depths, const Mask16& covered, U32x16& stored) const {
    const Mask16 passed = covered & compare(compare_, depths, units_.from_stored(stored));
    stored = select(passed, units_.to_stored(depths), stored);
    return passed;
  }

  texel::Surface surface_;
  DepthUnits units_;
  bool has_16_bits_;
  VkCompareOp compare_;
  F32x16 first_x_, first_y_;  // Of the pixels of the tile's first block.
  DepthRange range_;
};

TUFF_INLINE void note_visible(TileScratch& scratch, uint32_t primitive, int32_t x, int32_t y, uint32_t sample,
                              const Mask16& passed) {
  const Rows visible = visible_rows(scratch, sample);
  store_block<uint32_t>(visible, x, y, select(passed, U32x16(primitive), load_block<uint32_t>(visible, x, y)));
}

// Both return the lanes that pass, for the tile's current draw.
uint32_t test_discard_rectangles(const Tile& tile, int32_t x, int32_t y);
// Depth bounds, stencil and depth.
uint32_t test_block_in_full(const Tile& tile, const Primitive& primitive, int32_t x, int32_t y, uint32_t sample,
                            uint32_t covered);

}  // namespace tuff::raster::TUFF_CPU_LEVEL

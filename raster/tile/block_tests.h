// The tests of one sample of a whole block, and the masks that cut a block. No test needs quads, so lanes lie in rows
// here, as they do in memory.
#pragma once

#include "base/lanes/bytes.h"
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

// A depth plane, and how far each lane's pixel starts from its origin.
struct DepthRamp {
  F32x16 across, down;
  F32x16 shear, at_origin, step_x, step_y;

  // The sums are exact, so this is what PrimitiveReader gives.
  [[nodiscard]] TUFF_INLINE F32x16 at(float x_in_pixel, float y_in_pixel) const {
    const F32x16 y = down + y_in_pixel;
    return evaluate_plane(at_origin, step_x, step_y, fma(y, shear, across + x_in_pixel), y);
  }
  [[nodiscard]] TUFF_INLINE F32x16 at(SamplePosition position) const {
    return at(sixteenths[position.x_sixteenths], sixteenths[position.y_sixteenths]);
  }
};

// The depth test of the tile's current draw. It is a plain value, so that a loop can keep it in registers.
class DepthTest {
 public:
  TUFF_INLINE DepthTest(const Tile& tile, const PlannedDraw& draw)
      : surface_(tile.surfaces[depth_attachment]),
        units_(tile.segment.framebuffer.depth_format),
        has_16_bits_(tile.segment.framebuffer.depth_format == DepthFormat::unorm16),
        compare_(draw.draw.state->depth_compare),
        origin_x_(static_cast<float>(tile.origin_x)),
        origin_y_(static_cast<float>(tile.origin_y)),
        range_(depth_range(*draw.draw.state, 0, draw.plan->depth_limits)) {}

  TUFF_INLINE void use_viewport(const PlannedDraw& draw, uint32_t index) {
    range_ = depth_range(*draw.draw.state, index, draw.plan->depth_limits);
  }

  // These call `work` with a copy in which the compiler can see the format, and then the commonest comparisons too.
  template <class Work>
  TUFF_INLINE void with_format(Work work) const {
    const auto run = [&](DepthFormat format) __attribute__((always_inline)) {
      DepthTest known = *this;
      known.units_ = DepthUnits(format);
      known.has_16_bits_ = format == DepthFormat::unorm16;
      work(known);
    };
    has_16_bits_        ? run(DepthFormat::unorm16)
    : units_.is_float() ? run(DepthFormat::float32)
                        : run(DepthFormat::unorm24);
  }

  template <class Work>
  TUFF_INLINE void with_constants(Work work) const {
    if (order_of(compare_) == DepthOrder::none) return work(*this);
    with_format([&](DepthTest known) __attribute__((always_inline)) {
      const auto run_if = [&](VkCompareOp op) __attribute__((always_inline)) {
        if (compare_ != op) return;
        known.compare_ = op;
        work(known);
      };
      run_if(VK_COMPARE_OP_LESS);
      run_if(VK_COMPARE_OP_LESS_OR_EQUAL);
      run_if(VK_COMPARE_OP_GREATER);
      run_if(VK_COMPARE_OP_GREATER_OR_EQUAL);
    });
  }

  [[nodiscard]] TUFF_INLINE F32x16 to_units(const F32x16& depth) const {
    return units_.from_depth(clamp(depth, range_.min, range_.max));
  }

  [[nodiscard]] TUFF_INLINE DepthRamp ramp(const Primitive& primitive, int32_t x, int32_t y) const {
    return {
        from_each_lane<float>([](int lane) { return lane % 4; }) + origin_x_ + tile_coordinates[x] - primitive.origin_x,
        to_float(lane_indices() >> 2) + origin_y_ + tile_coordinates[y] - primitive.origin_y,
        primitive.shear,
        primitive.at_origin[depth_plane],
        primitive.step_x[depth_plane],
        primitive.step_y[depth_plane]};
  }

  [[nodiscard]] TUFF_INLINE F32x16 centre_depths(const Primitive& primitive, int32_t x, int32_t y) const {
    DepthTest from_centre = *this;
    from_centre.origin_x_ += 0.5F;
    from_centre.origin_y_ += 0.5F;
    return to_units(from_centre.ramp(primitive, x, y).at(-0.0F, -0.0F));  // The compiler drops a sum with minus zero.
  }

  [[nodiscard]] TUFF_INLINE U32x16 load(int32_t x, int32_t y, uint32_t sample) const {
    const Rows rows = rows_of(surface_, sample);
    return has_16_bits_ ? load_in_rows<uint16_t>(rows, x, y) : load_in_rows<uint32_t>(rows, x, y);
  }

  TUFF_INLINE void store(int32_t x, int32_t y, uint32_t sample, const U32x16& depths) const {
    const Rows rows = rows_of(surface_, sample);
    has_16_bits_ ? store_in_rows<uint16_t>(rows, x, y, depths) : store_in_rows<uint32_t>(rows, x, y, depths);
  }

  [[nodiscard]] TUFF_INLINE Mask16 passes(const F32x16& depths, const U32x16& stored) const {
    return compare(compare_, depths, units_.from_stored(stored));
  }
  [[nodiscard]] TUFF_INLINE U32x16 to_stored(const F32x16& depths) const { return units_.to_stored(depths); }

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
    const Mask16 passed = kept_wide(covered & passes(depths, stored));
    stored = select(passed, to_stored(depths), stored);
    return passed;
  }

  texel::Surface surface_;
  DepthUnits units_;
  bool has_16_bits_;
  VkCompareOp compare_;
  float origin_x_, origin_y_;  // Of the tile.
  DepthRange range_;
};

// For FastPath::byte_stencil. Returns the covered lanes that pass both tests. `depths()` is asked for if it is needed.
template <class Depths>
TUFF_INLINE Mask16 test_with_stencil(const FragmentPlan& plan, const DepthTest& depth, const Rows& stencil,
                                     const Primitive& primitive, CoveredBlock block, uint32_t sample, Depths depths) {
  const StencilFace& face = plan.stencil_faces[(primitive.flags & primitive_flag::back_facing) != 0 ? 1 : 0];
  const auto in_all = [](uint8_t value) { return U8x16{} + value; };
  std::byte* const first = stencil.at(block.x, block.y, 1);
  const auto row = [&](size_t index) { return load_scalar<uint32_t>(first + index * stencil.pitch_bytes); };
  const auto stored = (U8x16)Quad<uint32_t>{row(0), row(1), row(2), row(3)};
  const U8x16 masked = stored & face.compare_mask;
  const U8x16 covered = to_byte_mask(swap_row_and_quad_bits(block.pixels));
  const U8x16 stencil_passed =
      covered & ((U8x16)(clamp_bytes(masked, in_all(face.least), in_all(face.most)) == masked) ^ face.outside);

  Mask16 passed = kept_wide(to_mask(byte_mask_bits(stencil_passed)));
  U8x16 both_passed = stencil_passed;
  if (plan.depth_test) {
    passed = depth.test(depths(), block.x, block.y, sample, passed, plan.depth_write);
    both_passed = to_byte_mask(to_bits(passed));
  }
  // Others may be reading a stencil that this pass only tests.
  if (face.write_mask == 0) return passed;
  const U8x16 outcomes = -(covered + stencil_passed + both_passed);
  const auto term = [&](uint8_t index) {
    return permute_bytes(load_scalar<U8x16>(&face.operations), outcomes + static_cast<uint8_t>(4 * index));
  };
  const U8x16 changed = (clamp_bytes(stored, term(0), term(1)) ^ term(2)) + term(3);
  const auto rows = (Quad<uint32_t>)(stored ^ ((stored ^ changed) & face.write_mask));
  TUFF_UNROLL for (size_t i = 0; i < 4; ++i) store_scalar<uint32_t>(first + i * stencil.pitch_bytes, rows[i]);
  return passed;
}

TUFF_INLINE void note_visible(TileScratch& scratch, uint32_t primitive, int32_t x, int32_t y, uint32_t sample,
                              const Mask16& passed) {
  const Rows visible = visible_rows(scratch, sample);
  store_in_rows<uint32_t>(visible, x, y, select(passed, U32x16(primitive), load_in_rows<uint32_t>(visible, x, y)));
}

// Both return the pixels that pass, for the tile's current draw.
uint32_t test_discard_rectangles(const Tile& tile, int32_t x, int32_t y);
// Depth bounds, stencil and depth.
uint32_t test_block_in_full(const Tile& tile, const Primitive& primitive, int32_t x, int32_t y, uint32_t sample,
                            uint32_t covered);

}  // namespace tuff::raster::TUFF_CPU_LEVEL

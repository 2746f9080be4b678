// From primitives to the blocks that they cover, and through the tests that come before the shader.
#include <bit>

#include "raster/tile/coarse_depth.h"
#include "raster/tile/edges.h"
#include "raster/tile/elements.h"
#include "raster/tile/packer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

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

TUFF_INLINE uint32_t bit_range(int32_t first, int32_t last) { return first > last ? 0 : (2U << last) - (1U << first); }

// The lanes that pass, of the block at (x, y) in the framebuffer.
__attribute__((noinline)) uint32_t test_discard_rectangles(const DrawState& state, int32_t x, int32_t y) {
  uint32_t inside = 0;
  for (uint32_t i = 0; i < std::min(state.discard_rectangle_count, max_discard_rectangles); ++i) {
    const Bounds part =
        intersect(to_bounds(state.discard_rectangles[i]), {x, y, x + block_size - 1, y + block_size - 1});
    if (part.empty()) continue;
    inside |=
        lanes_between<block_lane_x>(x, part.min_x, part.max_x) & lanes_between<block_lane_y>(y, part.min_y, part.max_y);
  }
  return state.discard_rectangle_mode == VK_DISCARD_RECTANGLE_MODE_INCLUSIVE_EXT ? inside : ~inside & all_lanes;
}

// Rasterises primitives of the tile's current draw. Single sampling has its own copy, with no loops over samples.
template <uint32_t MostSamples>
class Rasteriser {
 public:
  explicit Rasteriser(Tile& tile)
      : tile_(tile),
        draw_(*tile.draw),
        plan_(*draw_.plan),
        state_(*draw_.draw.state),
        units_(tile.segment.framebuffer.depth_format),
        has_16_bit_depth_(tile.segment.framebuffer.depth_format == DepthFormat::unorm16),
        tests_depth_alone_(plan_.takes(FastPath::depth_alone) || plan_.takes(FastPath::early_rejection)),
        tests_in_full_(plan_.tests_early && (plan_.depth_test || plan_.stencil_test || plan_.depth_bounds)),
        writes_depth_(plan_.tests_early && plan_.depth_write),
        uses_coarse_depth_(plan_.takes(FastPath::coarse_depth) && plan_.depth_order == tile.coarse_order) {}

  TUFF_INLINE void draw(uint32_t offset, const Primitive& primitive) {
    offset_ = offset;
    primitive_ = &primitive;
    range_ = depth_range(state_, primitive.viewport(), plan_.depth_limits);
    const Bounds bounds =
        unpack_bounds(primitive.first_pixel, primitive.last_pixel).moved(-tile_.origin_x, -tile_.origin_y);
    Bounds inside = bounds;
    has_one_color_ = false;
    if (MostSamples == 1 && (primitive.flags & primitive_flag::one_block) != 0) {
      process_block(bounds.min_x, bounds.min_y, [&](uint32_t) { return to_mask(primitive.flags >> 16); });
    } else {
      inside = intersect(bounds, {0, 0, tile_size - 1, tile_size - 1});
      (primitive.flags & primitive_flag::parallelogram) != 0 ? walk<4>(inside) : walk<3>(inside);
    }
    if (MostSamples == 1 && tile_.list.count != 0) shade_listed_blocks(tile_);
    note_touched(inside);
  }

  void finish() {
    if (plan_.tests_early) tile_.samples_passed += samples_passed_;
    if (plan_.takes(FastPath::visibility)) tile_.run.touched = enclose(tile_.run.touched, touched_);
  }

 private:
  [[nodiscard]] TUFF_INLINE uint32_t samples() const { return MostSamples == 1 ? 1 : plan_.samples; }

  TUFF_INLINE void note_touched(const Bounds& bounds) {
    touched_ = {std::min(touched_.min_x, bounds.min_x), std::min(touched_.min_y, bounds.min_y),
                std::max(touched_.max_x, bounds.max_x), std::max(touched_.max_y, bounds.max_y)};
  }

  template <size_t EdgeCount>
  __attribute__((noinline)) void walk(const Bounds& bounds) {
    const Edges<EdgeCount, MostSamples> edges(tile_, *primitive_, samples());
    const uint32_t columns = bit_range(bounds.min_x / block_size, bounds.max_x / block_size);
    const uint32_t whole_columns =
        bit_range((bounds.min_x + block_size - 1) / block_size, (bounds.max_x + 1) / block_size - 1);
    // Classifying a row costs about as much as covering two blocks.
    const bool wide = std::popcount(columns) > 2;
    const bool stipples = EdgeCount == 4 && plan_.stipples;
    const bool only_shades = MostSamples == 1 && plan_.takes(FastPath::untested_blocks);
    if (MostSamples == 1 && plan_.takes(FastPath::shade_once) && !plan_.takes(FastPath::visibility) && wide)
      has_one_color_ = has_one_color(tile_, draw_, *primitive_);
    for (int32_t y = bounds.min_y & -block_size; y <= bounds.max_y; y += block_size) {
      const uint32_t row_lanes = lanes_between<block_lane_y>(y, bounds.min_y, bounds.max_y);
      BlockRow row = {columns, 0};
      if (wide) {
        row = edges.classify_row(y);
        row = {row.touched & columns, row_lanes == all_lanes && !stipples ? row.full & whole_columns : 0};
        if (uses_coarse_depth_ && row.touched != 0 && primitive_->shear == 0)
          row.touched &= apply_coarse_depth(y, row.full);
      }
      for (; row.touched != 0; row.touched &= row.touched - 1) {
        const int32_t column = std::countr_zero(row.touched);
        const int32_t x = column * block_size;
        if ((row.full >> column & 1U) != 0) {
          only_shades ? shade_untested(x, y, all_lanes) : process_block(x, y, [](uint32_t) { return Mask16(-1); });
          continue;
        }
        const uint32_t lanes_in_bounds = row_lanes & lanes_between<block_lane_x>(x, bounds.min_x, bounds.max_x);
        if (only_shades && !stipples) {
          shade_untested(x, y, to_bits(edges.cover(x, y, 0)) & lanes_in_bounds);
          continue;
        }
        const Mask16 in_bounds = to_mask(lanes_in_bounds);
        process_block(x, y, [&](uint32_t sample) {
          const Mask16 covered = edges.cover(x, y, sample) & in_bounds;
          return stipples ? covered & stipple_mask(tile_, *primitive_, x, y, sample) : covered;
        });
      }
    }
  }

  // In depth units, at positions in framebuffer pixels.
  [[nodiscard]] TUFF_INLINE F32x16 depth_at(const F32x16& x, const F32x16& y) const {
    const Primitive& primitive = *primitive_;
    const F32x16 down = y - primitive.origin_y;
    const F32x16 depth =
        evaluate_plane(primitive.at_origin[depth_plane], primitive.step_x[depth_plane], primitive.step_y[depth_plane],
                       fma(down, primitive.shear, x - primitive.origin_x), down);
    return units_.from_depth(clamp(depth, range_.min, range_.max));
  }

  // Rounding never reverses an order, so without shear a block's extreme depths are those at two of its corners.
  TUFF_INLINE uint32_t apply_coarse_depth(int32_t y, uint32_t full_blocks) {
    const float sign = coarse_sign(plan_.depth_order);
    const float near_x = sign * primitive_->step_x[depth_plane] < 0 ? block_size : 0;
    const float near_y = sign * primitive_->step_y[depth_plane] < 0 ? block_size : 0;
    const F32x16 left = to_float(lane_indices() * block_size + tile_.origin_x);
    const auto top = static_cast<float>(tile_.origin_y + y);
    const uint32_t unhidden = unhidden_blocks(tile_, y, depth_at(left + near_x, top + near_y) * sign);
    if (plan_.takes(FastPath::coarse_update) && full_blocks != 0) {
      tighten_blocks(tile_, y, full_blocks, depth_at(left + (block_size - near_x), top + (block_size - near_y)) * sign);
    }
    return unhidden;
  }

  [[nodiscard]] TUFF_INLINE F32x16 block_depths(int32_t x, int32_t y, uint32_t sample) const {
    const SamplePosition position = MostSamples == 1 ? pixel_centre : plan_.sample_positions[sample];
    const float first_x = static_cast<float>((tile_.origin_x + x) * 16 + position.x_sixteenths) / 16;
    const float first_y = static_cast<float>((tile_.origin_y + y) * 16 + position.y_sixteenths) / 16;
    return depth_at(to_float(block_xs()) + first_x, to_float(block_ys()) + first_y);
  }

  [[nodiscard]] TUFF_INLINE U32x16 load_depths(int32_t x, int32_t y, uint32_t sample) const {
    const Rows rows = rows_of(tile_.surfaces[depth_attachment], sample);
    return has_16_bit_depth_ ? load_block<uint16_t>(rows, x, y) : load_block<uint32_t>(rows, x, y);
  }

  TUFF_INLINE void store_depths(int32_t x, int32_t y, uint32_t sample, const U32x16& depths) const {
    const Rows rows = rows_of(tile_.surfaces[depth_attachment], sample);
    has_16_bit_depth_ ? store_block<uint16_t>(rows, x, y, depths) : store_block<uint32_t>(rows, x, y, depths);
  }

  [[nodiscard]] TUFF_INLINE Mask16 test_depth(int32_t x, int32_t y, uint32_t sample, const Mask16& covered) const {
    const F32x16 depths = block_depths(x, y, sample);
    const U32x16 stored = load_depths(x, y, sample);
    const Mask16 passed = covered & compare(state_.depth_compare, depths, units_.from_stored(stored));
    if (writes_depth_) store_depths(x, y, sample, select(passed, units_.to_stored(depths), stored));
    return passed;
  }

  [[nodiscard]] __attribute__((noinline)) uint32_t test_in_full(int32_t x, int32_t y, uint32_t sample,
                                                                uint32_t covered) const {
    const Rows stencil_rows = rows_of(tile_.surfaces[stencil_attachment], sample);
    const bool back_facing = (primitive_->flags & primitive_flag::back_facing) != 0;
    DepthStencilSamples values = {block_depths(x, y, sample), back_facing ? -1 : 0, nullptr, 0U, 0U};
    if (plan_.depth_test || plan_.depth_bounds) values.stored_depth = load_depths(x, y, sample);
    if (plan_.stencil_test) values.stored_stencil = load_block<uint8_t>(stencil_rows, x, y);
    const Mask16 passed = test_depth_and_stencil(draw_, units_, values, to_mask(covered));
    if (plan_.depth_write) store_depths(x, y, sample, values.stored_depth);
    if (plan_.stencil_test) store_block<uint8_t>(stencil_rows, x, y, values.stored_stencil);
    return to_bits(passed);
  }

  // A colour that is known already is cheaper to blend into a whole block than to pack.
  TUFF_INLINE void shade_plain(int32_t x, int32_t y, uint32_t pixels) {
    if (has_one_color_) return list_block(tile_, tile_.packer, draw_, offset_, x, y, pixels);
    shade_plain_block(tile_, tile_.packer, draw_, offset_, x, y, pixels);
  }

  // What process_block comes to for a plain draw with nothing to test, as in most 2D drawing.
  TUFF_INLINE void shade_untested(int32_t x, int32_t y, uint32_t pixels) {
    if (pixels == 0) return;
    samples_passed_ += static_cast<uint32_t>(std::popcount(pixels));
    shade_plain(x, y, pixels);
  }

  template <class Cover>
  TUFF_INLINE void process_block(int32_t x, int32_t y, Cover cover) {
    U32x16 coverage = 0U;
    uint32_t pixels = 0;
    for (uint32_t sample = 0; sample < samples(); ++sample) {
      if ((plan_.sample_mask >> sample & 1U) == 0) continue;
      Mask16 covered = cover(sample);
      if (plan_.tests_rectangles)
        covered &= to_mask(test_discard_rectangles(state_, tile_.origin_x + x, tile_.origin_y + y));
      if (!any(covered)) continue;
      Mask16 passed = covered;
      if (tests_depth_alone_) {
        passed = test_depth(x, y, sample, covered);
      } else if (tests_in_full_) {
        passed = to_mask(test_in_full(x, y, sample, to_bits(covered)));
      }
      const uint32_t passed_lanes = to_bits(passed);
      samples_passed_ += static_cast<uint32_t>(std::popcount(passed_lanes));
      if (plan_.takes(FastPath::visibility)) {
        const Rows visible = visible_rows(tile_.scratch, sample);
        store_block<uint32_t>(visible, x, y, select(passed, U32x16(offset_), load_block<uint32_t>(visible, x, y)));
        continue;
      }
      coverage |= (as<uint32_t>(passed) & (1U << sample)) | (as<uint32_t>(covered) & (0x100U << sample));
      pixels |= passed_lanes;
    }
    if (pixels == 0 || !plan_.shades) return;
    if (MostSamples == 1 && plan_.takes(FastPath::block_list)) return shade_plain(x, y, pixels);
    shade_block(tile_, tile_.packer, draw_, offset_, x, y, pixels, coverage);
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  const FragmentPlan& plan_;
  const DrawState& state_;
  DepthUnits units_;
  bool has_16_bit_depth_, tests_depth_alone_, tests_in_full_, writes_depth_, uses_coarse_depth_;

  bool has_one_color_ = false;
  uint32_t offset_ = 0;
  const Primitive* primitive_ = nullptr;
  DepthRange range_{};
  uint64_t samples_passed_ = 0;
  Bounds touched_ = {tile_size, tile_size, -1, -1};
};

// Returns how many of `primitives` belong to the current draw and layer, all of which it has drawn.
template <uint32_t MostSamples>
size_t rasterise_draw(Tile& tile, std::span<const uint32_t> primitives) {
  constexpr size_t prefetch_distance = 4;
  const Primitive& first = tile.primitive(primitives[0]);
  Rasteriser<MostSamples> rasteriser(tile);
  size_t count = 0;
  for (; count < primitives.size(); ++count) {
    const Primitive& coming = tile.primitive(primitives[std::min(count + prefetch_distance, primitives.size() - 1)]);
    __builtin_prefetch(&coming.at_origin);
    __builtin_prefetch(&coming.vertices);
    const Primitive& primitive = tile.primitive(primitives[count]);
    if (primitive.draw != first.draw || primitive.layer() != first.layer()) break;
    rasteriser.draw(primitives[count], primitive);
  }
  rasteriser.finish();
  return count;
}

void begin_draw(Tile& tile, const PlannedDraw& draw, uint32_t layer) {
  finish_draw(tile);
  const FragmentPlan& plan = *draw.plan;
  const PlannedDraw* const leader = tile.run.first_draw;
  const bool joins_run = leader != nullptr && plan.takes(FastPath::visibility) &&
                         plan.written_attachments == leader->plan->written_attachments;
  // A draw that shades nothing changes no colour, so the run may stay open across it.
  if (layer != tile.layer || (plan.shades && !joins_run)) shade_run(tile);
  if (layer != tile.layer) select_layer(tile, layer);
  if (plan.takes(FastPath::visibility)) {
    tile.run.has_several_draws = tile.run.first_draw != nullptr;
    if (tile.run.first_draw == nullptr) tile.run.first_draw = &draw;
  }
  prepare_coarse_depth(tile, plan);
  tile.draw = &draw;
}

}  // namespace

void rasterise(Tile& tile, std::span<const uint32_t> primitives) {
  const Framebuffer& framebuffer = tile.segment.framebuffer;
  while (!primitives.empty()) {
    const Primitive& first = tile.primitive(primitives[0]);
    const PlannedDraw& draw = tile.segment.draws[first.draw];
    const uint32_t layer = first.layer() + draw.view_index;
    size_t count = 1;
    if (layer < framebuffer.layer_count || framebuffer.present == 0) {
      if (&draw != tile.draw || layer != tile.layer) begin_draw(tile, draw, layer);
      count = draw.plan->samples_centres ? rasterise_draw<1>(tile, primitives)
                                         : rasterise_draw<max_samples>(tile, primitives);
    }
    primitives = primitives.subspan(count);
  }
}

void finish_draw(Tile& tile) {
  if (tile.draw == nullptr) return;
  flush(tile, tile.packer);
  flush_coarse(tile);
  if (auto* query = tile.draw->draw.samples_passed) query->fetch_add(tile.samples_passed, std::memory_order_relaxed);
  tile.samples_passed = 0;
  tile.draw = nullptr;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

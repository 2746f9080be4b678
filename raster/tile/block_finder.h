// What both rasterisers start with. It lists the blocks that many primitives cover, and then has them all tested and
// sent on. Each step is a loop of its own with hardly a branch, so the CPU overlaps the blocks.
#pragma once

#include "raster/tile/block_walk.h"
#include "raster/tile/compact_edges.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

// `Rasteriser::drain()` takes the first `count_` of `blocks_`, and leaves none.
template <class Rasteriser, class Block>
class BlockFinder {
 public:
  // Draws the leading `primitives` that belong to the current draw and layer, and returns their count.
  TUFF_INLINE size_t draw(std::span<const uint32_t> primitives) {
    const Primitive& leader = tile_.primitive(primitives[0]);
    size_t count = 0;
    while (count < primitives.size() && tile_.primitive(primitives[count]).shares_draw_and_layer(leader)) {
      const PrimitiveGroup group(tile_, primitives.subspan(count));
      // Another thread wrote them long ago, so they are fetched ahead, and so are vertices that will be needed soon.
      const size_t ahead = std::min(count + base::lane_count, primitives.size());
      for (const uint32_t offset :
           primitives.subspan(ahead, std::min<size_t>(primitives.size() - ahead, group.count))) {
        __builtin_prefetch(&tile_.primitive(offset).at_origin);
        __builtin_prefetch(&tile_.primitive(offset).vertices);
      }
      if (plan_.takes(FastPath::visibility)) {
        tile_.run.touched = enclose(tile_.run.touched, group.bounds());
      } else if (plan_.shades) {
        for (const uint32_t offset : primitives.subspan(count, group.count)) {
          TUFF_UNROLL for (const uint32_t record : tile_.primitive(offset).vertices)
              __builtin_prefetch(tile_.segment.arena + record);
        }
      }
      draw_group(group);
      count += group.count;
    }
    drain_all();
    return count;
  }

 private:
  friend Rasteriser;

  static constexpr uint32_t enough_blocks = 128;
  static constexpr bool has_one_sample = Block::most_samples == 1;

  explicit BlockFinder(Tile& tile) : tile_(tile), draw_(*tile.draw), plan_(*draw_.plan), depth_(tile, draw_) {}

  TUFF_INLINE void draw_group(const PrimitiveGroup& group) {
    if (const uint32_t viewport = tile_.primitive(group.offsets.lane[0]).viewport(); viewport != viewport_)
        [[unlikely]] {
      drain_all();
      depth_.use_viewport(draw_, viewport_ = viewport);
    }
    if constexpr (has_one_sample) {
      if (group.lanes_with(primitive_flag::one_block) == first_lanes(group.count)) return take_covered_blocks(group);
    }
    const uint32_t parallelograms = group.lanes_with(primitive_flag::parallelogram);
    if (!plan_.takes(FastPath::compact_edges) || (parallelograms != 0 && parallelograms != first_lanes(group.count))) {
      for (const uint32_t offset : std::span(group.offsets.lane).first(group.count)) cover(offset);
    } else {
      parallelograms != 0 ? cover_group<4>(group) : cover_group<3>(group);
    }
  }

  TUFF_INLINE void drain_all() { static_cast<Rasteriser*>(this)->drain(); }

  // Early rejection needs the late tests of earlier primitives to have run.
  TUFF_INLINE void drain_if_enough() {
    if (count_ >= (plan_.tests_early ? enough_blocks : enough_blocks / 8)) drain_all();
  }

  TUFF_INLINE void end_at(const Block* end) { count_ = static_cast<uint32_t>(end - blocks_.data()); }

  TUFF_INLINE void take_covered_blocks(const PrimitiveGroup& group) {
    const U32x16 rest = (group.first_pixels & 0xFFU) | group.first_pixels >> 8U | (group.flags & ~0xFFFFU);
    const auto [front, back] = pairs_of_words({load_words(group.offsets), rest});
    CoveredBlock* const next = &blocks_[count_];
    store_quads(front, next, next + 4, next + 8, next + 12);
    store_quads(back, next + 2, next + 6, next + 10, next + 14);
    count_ += group.count;
    drain_if_enough();
  }

  template <size_t EdgeCount>
  __attribute__((noinline)) void cover_group(const PrimitiveGroup& group) {
    const CompactEdges<EdgeCount, Block> edges(tile_, group);
    const uint32_t others = (~edges.lanes() & first_lanes(group.count)) | 1U << group.count;
    for (uint32_t first = 0; first < group.count;) {
      const uint32_t end = first + std::countr_zero(others >> first);
      if (end != first) {
        end_at(edges.cover(first, end, &blocks_[count_]));
        drain_if_enough();
      }
      if (end != group.count) cover(group.offsets.lane[end]);
      first = end + 1;
    }
  }

  void cover(uint32_t offset) {
    const Primitive& primitive = tile_.primitive(offset);
    const Bounds bounds = bounds_in_tile(tile_, primitive);
    if (has_one_sample && (primitive.flags & primitive_flag::one_block) != 0) {
      end_at(append_block(&blocks_[count_], offset, bounds.min_x, bounds.min_y, 1,
                          [&](uint32_t) { return primitive.flags >> 16U; }));
    } else {
      (primitive.flags & primitive_flag::parallelogram) != 0 ? walk<4>(offset, primitive, bounds)
                                                             : walk<3>(offset, primitive, bounds);
    }
    drain_if_enough();
  }

  template <size_t EdgeCount>
  __attribute__((noinline)) void walk(uint32_t offset, const Primitive& primitive, const Bounds bounds) {
    const uint32_t samples = has_one_sample ? 1 : plan_.samples;
    const Edges<EdgeCount, Block::most_samples> edges(tile_, primitive, samples);
    Block* next = &blocks_[count_];
    // An overestimate reaches past its bounds too.
    const bool is_cut = (primitive.flags & primitive_flag::is_cut) != 0 || (!has_one_sample && plan_.edge_shift != 0);
    const auto add_full = [&](uint32_t column, uint32_t row) __attribute__((always_inline)) {
      if constexpr (!has_one_sample) next->by_sample.fill(all_lanes);
      static_cast<CoveredBlock&>(*next++) = {offset, static_cast<uint8_t>(column * block_size),
                                             static_cast<uint8_t>(row * block_size), all_lanes};
    };
    const auto add_partial = [&](uint32_t column, uint32_t row) __attribute__((always_inline)) {
      const auto x = static_cast<int32_t>(column * block_size);
      const auto y = static_cast<int32_t>(row * block_size);
      const uint32_t inside = is_cut ? lanes_within(bounds, x, y) : all_lanes;
      const auto covered = edges.cover(column, row);
      next = append_block(next, offset, x, y, samples,
                          [&](uint32_t sample) __attribute__((always_inline)) { return covered(sample) & inside; });
    };
    walk_bands(tile_, depth_, primitive, edges, bounds,
               [&](BlockBand band, uint32_t first_row) __attribute__((always_inline)) {
                 for_each_block(band.full, first_row, add_full);
                 for_each_block(band.partial, first_row, add_partial);
               });
    end_at(next);
  }

  // The pixels that discard rectangles and a line's stipple leave.
  [[nodiscard]] uint32_t patterned(const CoveredBlock& block, uint32_t sample) const {
    uint32_t pixels = plan_.tests_rectangles ? test_discard_rectangles(tile_, block.x, block.y) : all_lanes;
    if (plan_.stipples)
      pixels &= to_bits(stipple_mask(tile_, tile_.primitive(block.primitive), block.x, block.y, sample));
    return pixels;
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  const FragmentPlan& plan_;
  DepthTest depth_;
  uint32_t viewport_ = 0;
  uint32_t count_ = 0;
  std::array<Block, enough_blocks + (most_compact_blocks + 1) * base::lane_count> blocks_;
};

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// The rasteriser for one sample at each pixel's centre. It covers the blocks of many primitives, then tests them all,
// and then sends on what is left. Each step is a loop of its own with hardly a branch, so the CPU overlaps the blocks.
#include "raster/tile/block_walk.h"
#include "raster/tile/compact_edges.h"
#include "raster/tile/packer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

class CentreRasteriser {
 public:
  explicit CentreRasteriser(Tile& tile) : tile_(tile), draw_(*tile.draw), plan_(*draw_.plan), depth_(tile, draw_) {}

  TUFF_INLINE void draw(const PrimitiveGroup& group) {
    if (const uint32_t viewport = tile_.primitive(group.offsets.lane[0]).viewport(); viewport != viewport_)
        [[unlikely]] {
      drain();
      depth_.use_viewport(draw_, viewport_ = viewport);
    }
    const uint32_t parallelograms = group.lanes_with(primitive_flag::parallelogram);
    if (group.lanes_with(primitive_flag::one_block) == first_lanes(group.count)) {
      take_covered_blocks(group);
    } else if (!plan_.takes(FastPath::compact_edges) ||
               (parallelograms != 0 && parallelograms != first_lanes(group.count))) {
      for (const uint32_t offset : std::span(group.offsets.lane).first(group.count)) cover(offset);
    } else {
      parallelograms != 0 ? cover_group<4>(group) : cover_group<3>(group);
    }
  }

  __attribute__((noinline)) void drain() {
    if (plan_.tests_rectangles || plan_.stipples) apply_patterns();
    const bool writes = plan_.tests_early && plan_.depth_write;
    if (plan_.compares_depth_first()) {
      depth_.with_constants([&](const DepthTest& known) __attribute__((always_inline)) {
        test([depth = known, writes](const Primitive& primitive, CoveredBlock block) __attribute__((always_inline)) {
          return depth.test(depth.block_depths(primitive, block.x, block.y, pixel_centre), block.x, block.y, 0,
                            to_mask(block.pixels), writes);
        });
      });
    } else if (plan_.tests_early && plan_.tests_attachments()) {
      test([&](const Primitive& primitive, CoveredBlock block) {
        return to_mask(test_block_in_full(tile_, primitive, block.x, block.y, 0, block.pixels));
      });
    } else if (plan_.takes(FastPath::visibility) || draw_.draw.samples_passed != nullptr) {
      test([](const Primitive&, CoveredBlock block) { return to_mask(block.pixels); });
    }
    // Only one of the stream and the packer ever holds fragments, which keeps them in order.
    if (plan_.takes(FastPath::quad_stream) && (!plan_.takes(FastPath::pixel_packing) || quads_are_well_filled())) {
      flush(tile_, tile_.packer);
      list_or_stream();
    } else if (plan_.shades && count_ != 0) {
      flush_quads(tile_);
      plan_.takes(FastPath::block_list) ? list_or_pack() : shade_each();
    }
    count_ = 0;
  }

 private:
  static constexpr uint32_t enough_blocks = 128;

  static TUFF_INLINE CoveredBlock make_block(uint32_t offset, uint32_t x, uint32_t y, uint32_t pixels) {
    return {offset, static_cast<uint8_t>(x), static_cast<uint8_t>(y), static_cast<uint16_t>(pixels)};
  }

  // Early rejection needs the late tests of earlier primitives to have run.
  TUFF_INLINE void drain_if_enough() {
    if (count_ >= (plan_.tests_early ? enough_blocks : enough_blocks / 8)) drain();
  }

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
    const CompactEdges<EdgeCount> edges(tile_, group);
    const uint32_t others = (~edges.lanes() & first_lanes(group.count)) | 1U << group.count;
    for (uint32_t first = 0; first < group.count;) {
      const uint32_t end = first + std::countr_zero(others >> first);
      if (end != first) {
        count_ = static_cast<uint32_t>(edges.cover(first, end, &blocks_[count_]) - blocks_.data());
        drain_if_enough();
      }
      if (end != group.count) cover(group.offsets.lane[end]);
      first = end + 1;
    }
  }

  void cover(uint32_t offset) {
    const Primitive& primitive = tile_.primitive(offset);
    const Bounds bounds = bounds_in_tile(tile_, primitive);
    if ((primitive.flags & primitive_flag::one_block) != 0) {
      blocks_[count_++] = make_block(offset, bounds.min_x, bounds.min_y, primitive.flags >> 16);
    } else {
      (primitive.flags & primitive_flag::parallelogram) != 0 ? walk<4>(offset, primitive, bounds)
                                                             : walk<3>(offset, primitive, bounds);
    }
    drain_if_enough();
  }

  template <size_t EdgeCount>
  __attribute__((noinline)) void walk(uint32_t offset, const Primitive& primitive, const Bounds bounds) {
    const Edges<EdgeCount, 1> edges(tile_, primitive, 1);
    CoveredBlock* next = &blocks_[count_];
    const bool is_cut = (primitive.flags & primitive_flag::is_cut) != 0;
    const auto add_full = [&](uint32_t column, uint32_t row) {
      *next++ = make_block(offset, column * block_size, row * block_size, all_lanes);
    };
    const auto add_partial = [&](uint32_t column, uint32_t row) __attribute__((always_inline)) {
      const auto x = static_cast<int32_t>(column * block_size);
      const auto y = static_cast<int32_t>(row * block_size);
      uint32_t pixels = to_bits(edges.cover(column, row, 0));
      if (is_cut) pixels &= lanes_within(bounds, x, y);
      *next = make_block(offset, x, y, pixels);
      next += pixels != 0 ? 1 : 0;
    };
    walk_bands(tile_, depth_, primitive, edges, bounds,
               [&](BlockBand band, uint32_t first_row) __attribute__((always_inline)) {
                 for_each_block(band.full, first_row, add_full);
                 for_each_block(band.partial, first_row, add_partial);
               });
    count_ = static_cast<uint32_t>(next - blocks_.data());
  }

  // Keeps the pixels that `remaining(block)` gives, and the blocks that have any.
  template <class Remaining>
  TUFF_INLINE void filter(Remaining remaining) {
    CoveredBlock* next = blocks_.data();
    for (CoveredBlock block : std::span(blocks_.data(), count_)) {
      block.pixels = static_cast<uint16_t>(remaining(block));
      *next = block;
      next += block.pixels != 0 ? 1 : 0;
    }
    count_ = static_cast<uint32_t>(next - blocks_.data());
  }

  void apply_patterns() {
    filter([&](CoveredBlock block) {
      uint32_t pixels = block.pixels;
      if (plan_.tests_rectangles) pixels &= test_discard_rectangles(tile_, block.x, block.y);
      if (plan_.stipples) pixels &= to_bits(stipple_mask(tile_, tile_.primitive(block.primitive), block.x, block.y, 0));
      return pixels;
    });
  }

  // A run of opaque draws takes the blocks that pass, and leaves none.
  template <class Test>
  TUFF_INLINE void test(Test passing) {
    const std::byte* const arena = tile_.segment.arena;
    TileScratch& scratch = tile_.scratch;
    uint32_t samples_passed = 0;
    const auto run = [&](CoveredBlock block) __attribute__((always_inline)) {
      const Mask16 passed = passing(*reinterpret_cast<const Primitive*>(arena + block.primitive), block);
      samples_passed += static_cast<uint32_t>(std::popcount(to_bits(passed)));
      return passed;
    };
    if (plan_.takes(FastPath::visibility)) {
      for (const CoveredBlock block : std::span(blocks_.data(), std::exchange(count_, 0)))
        note_visible(scratch, block.primitive, block.x, block.y, 0, run(block));
    } else {
      filter([&](CoveredBlock block) __attribute__((always_inline)) { return to_bits(run(block)); });
    }
    if (plan_.tests_early) tile_.samples_passed += samples_passed;
  }

  void list_or_pack() {
    Tile& tile = tile_;
    const CoveredBlock* const end = blocks_.data() + count_;
    for (const CoveredBlock* block = blocks_.data(); block != end;) {
      const uint32_t primitive = block->primitive;
      // A colour that is known already is cheaper to blend into a whole block than to pack.
      const bool lists_all = plan_.takes(FastPath::shade_once) && end - block > 3 && block[3].primitive == primitive &&
                             has_one_color(tile_, draw_, tile_.primitive(primitive));
      BlockList::Block* listed = tile.list.blocks.data();
      for (; block != end && block->primitive == primitive; ++block) {
        const auto [offset, x, y, pixels] = *block;
        if (pixels != all_lanes && !lists_all && !is_worth_a_call(needed_lanes(plan_, pixels))) {
          pack_plain_block(tile, tile.packer, draw_, offset, x, y, pixels);
          continue;
        }
        flush_if_waiting(tile, tile.packer, x | y << 8);
        *listed++ = {x, y, pixels};
      }
      shade_list(primitive, listed);
    }
  }

  TUFF_INLINE void shade_list(uint32_t primitive, const BlockList::Block* end) {
    BlockList& list = tile_.list;
    if (end == list.blocks.data()) return;
    list.draw = &draw_;
    list.primitive = primitive;
    list.count = static_cast<uint32_t>(end - list.blocks.data());
    shade_listed_blocks(tile_);
  }

  // Judged by a few blocks. Otherwise the idle lanes would cost more than packing single pixels does.
  [[nodiscard]] bool quads_are_well_filled() const {
    int excess = 0;
    for (const CoveredBlock block : std::span(blocks_.data(), std::min(count_, 32U)))
      excess += std::popcount(block.pixels) - 3 * std::popcount(busy_quads(block.pixels));
    return excess > 0;
  }

  // Only a primitive with many blocks repays what a list costs to set up, and the call that must be cut short for it.
  void list_or_stream() {
    constexpr ptrdiff_t many_blocks = 24;
    const ptrdiff_t worth_a_list = plan_.takes(FastPath::shade_once) ? many_blocks / 2 : many_blocks;
    CoveredBlock* const end = blocks_.data() + count_;
    CoveredBlock* unstreamed = blocks_.data();
    for (CoveredBlock* block = blocks_.data(); end - block >= worth_a_list;) {
      const uint32_t primitive = block->primitive;
      if (block[worth_a_list - 1].primitive != primitive) {
        ++block;
        continue;
      }
      stream_quads(tile_, draw_, {unstreamed, block});
      flush_quads(tile_);
      const bool lists_all =
          plan_.takes(FastPath::shade_once) && has_one_color(tile_, draw_, tile_.primitive(primitive));
      BlockList::Block* listed = tile_.list.blocks.data();
      CoveredBlock* const first = block;
      CoveredBlock* kept = block;
      for (; block != end && block->primitive == primitive && block->pixels == all_lanes; ++block)
        *listed++ = {block->x, block->y, all_lanes};
      for (; block != end && block->primitive == primitive; ++block) {
        const CoveredBlock each = *block;
        const bool is_listed = lists_all || is_worth_a_call(busy_quads(each.pixels) * 0xFU);
        *listed = {each.x, each.y, each.pixels};
        *kept = each;
        listed += is_listed ? 1 : 0;
        kept += is_listed ? 0 : 1;
      }
      shade_list(primitive, listed);
      stream_quads(tile_, draw_, {first, kept});
      unstreamed = block;
    }
    stream_quads(tile_, draw_, {unstreamed, end});
  }

  void shade_each() {
    for (const CoveredBlock block : std::span(blocks_.data(), count_))
      shade_block(tile_, tile_.packer, draw_, block.primitive, block.x, block.y, block.pixels,
                  as<uint32_t>(to_mask(block.pixels)) & 0x101U);
  }

  Tile& tile_;
  const PlannedDraw& draw_;
  const FragmentPlan& plan_;
  DepthTest depth_;
  uint32_t viewport_ = 0;
  uint32_t count_ = 0;
  std::array<CoveredBlock, enough_blocks + (most_compact_blocks + 1) * base::lane_count> blocks_;
};

}  // namespace

size_t rasterise_centres(Tile& tile, std::span<const uint32_t> primitives) {
  const FragmentPlan& plan = *tile.draw->plan;
  const Primitive& leader = tile.primitive(primitives[0]);
  CentreRasteriser rasteriser(tile);
  size_t count = 0;
  while (count < primitives.size() && tile.primitive(primitives[count]).shares_draw_and_layer(leader)) {
    const PrimitiveGroup group(tile, primitives.subspan(count));
    // Another thread wrote them long ago, so they are fetched ahead, and so are vertices that will be needed soon.
    const size_t ahead = std::min(count + base::lane_count, primitives.size());
    for (const uint32_t offset : primitives.subspan(ahead, std::min<size_t>(primitives.size() - ahead, group.count))) {
      __builtin_prefetch(&tile.primitive(offset).at_origin);
      __builtin_prefetch(&tile.primitive(offset).vertices);
    }
    if (plan.takes(FastPath::visibility)) {
      tile.run.touched = enclose(tile.run.touched, group.bounds());
    } else if (plan.shades) {
      for (const uint32_t offset : primitives.subspan(count, group.count)) {
        TUFF_UNROLL for (const uint32_t record : tile.primitive(offset).vertices)
            __builtin_prefetch(tile.segment.arena + record);
      }
    }
    rasteriser.draw(group);
    count += group.count;
  }
  rasteriser.drain();
  return count;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

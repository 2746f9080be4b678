// The rasteriser for one sample at each pixel's centre. It covers the blocks of many primitives, then tests them all,
// and then sends on what is left. Each step is a loop of its own with hardly a branch, so the CPU overlaps the blocks.
#include "raster/tile/block_walk.h"
#include "raster/tile/packer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

struct CoveredBlock {
  uint32_t primitive;
  uint8_t x, y;
  uint16_t pixels;
};

class CentreRasteriser {
 public:
  explicit CentreRasteriser(Tile& tile) : tile_(tile), draw_(*tile.draw), plan_(*draw_.plan), depth_(tile, draw_) {}

  TUFF_INLINE void draw(uint32_t offset, const Primitive& primitive, const Bounds& bounds) {
    if (primitive.viewport() != viewport_) [[unlikely]] {
      drain();
      viewport_ = primitive.viewport();
      depth_.use_viewport(draw_, viewport_);
    }
    if ((primitive.flags & primitive_flag::one_block) != 0) {
      blocks_[count_++] = make_block(offset, bounds.min_x, bounds.min_y, primitive.flags >> 16);
    } else {
      (primitive.flags & primitive_flag::parallelogram) != 0 ? cover<4>(offset, primitive, bounds)
                                                             : cover<3>(offset, primitive, bounds);
    }
    // Early rejection needs the late tests of earlier primitives to have run.
    if (count_ >= (plan_.tests_early ? enough_blocks : enough_blocks / 8)) drain();
  }

  __attribute__((noinline)) void drain() {
    if (plan_.tests_rectangles || plan_.stipples) apply_patterns();
    const bool writes = plan_.tests_early && plan_.depth_write;
    if (plan_.compares_depth_first()) {
      test([depth = depth_, writes](const Primitive& primitive, CoveredBlock block) __attribute__((always_inline)) {
        return depth.test(depth.block_depths(primitive, block.x, block.y, pixel_centre), block.x, block.y, 0,
                          to_mask(block.pixels), writes);
      });
    } else if (plan_.tests_early && plan_.tests_attachments()) {
      test([&](const Primitive& primitive, CoveredBlock block) {
        return to_mask(test_block_in_full(tile_, primitive, block.x, block.y, 0, block.pixels));
      });
    } else if (plan_.takes(FastPath::visibility) || draw_.draw.samples_passed != nullptr) {
      test([](const Primitive&, CoveredBlock block) { return to_mask(block.pixels); });
    }
    if (plan_.shades) plan_.takes(FastPath::block_list) ? list_or_pack() : shade_each();
    count_ = 0;
  }

 private:
  static constexpr uint32_t enough_blocks = 128;

  static TUFF_INLINE CoveredBlock make_block(uint32_t offset, uint32_t x, uint32_t y, uint32_t pixels) {
    return {offset, static_cast<uint8_t>(x), static_cast<uint8_t>(y), static_cast<uint16_t>(pixels)};
  }

  template <size_t EdgeCount>
  __attribute__((noinline)) void cover(uint32_t offset, const Primitive& primitive, const Bounds bounds) {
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
      if (listed == tile.list.blocks.data()) continue;
      tile.list.draw = &draw_;
      tile.list.primitive = primitive;
      tile.list.count = static_cast<uint32_t>(listed - tile.list.blocks.data());
      shade_listed_blocks(tile);
    }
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
  std::array<CoveredBlock, enough_blocks + size_t{tile_blocks} * tile_blocks> blocks_;
};

}  // namespace

size_t rasterise_centres(Tile& tile, std::span<const uint32_t> primitives) {
  CentreRasteriser rasteriser(tile);
  const size_t count =
      for_each_of_draw(tile, primitives,
                       [&](uint32_t offset, const Primitive& primitive, const Bounds& bounds)
                           __attribute__((always_inline)) { rasteriser.draw(offset, primitive, bounds); });
  rasteriser.drain();
  return count;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

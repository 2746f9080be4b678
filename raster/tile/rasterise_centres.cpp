// The rasteriser for one sample at each pixel's centre.
#include "raster/tile/block_finder.h"
#include "raster/tile/packer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

class CentreRasteriser : public BlockFinder<CentreRasteriser, CoveredBlock> {
 public:
  explicit CentreRasteriser(Tile& tile) : BlockFinder(tile) {}

  __attribute__((noinline)) void drain() {
    if (plan_.tests_rectangles || plan_.stipples)
      filter([&](CoveredBlock block) { return block.pixels & patterned(block, 0); });
    const bool writes = plan_.tests_early && plan_.depth_write;
    if (plan_.compares_depth_first()) {
      depth_.with_constants([&](const DepthTest& known) __attribute__((always_inline)) {
        test([depth = known, writes](const Primitive& primitive, CoveredBlock block) __attribute__((always_inline)) {
          return depth.test(depth.centre_depths(primitive, block.x, block.y), block.x, block.y, 0,
                            mask_in_rows(block.pixels), writes);
        });
      });
    } else if (plan_.takes(FastPath::byte_stencil)) {
      test_stencil();
    } else if (plan_.tests_early && plan_.tests_attachments()) {
      test([&](const Primitive& primitive, CoveredBlock block) {
        return mask_in_rows(test_block_in_full(tile_, primitive, block.x, block.y, 0, block.pixels));
      });
    } else if (plan_.takes(FastPath::visibility) || draw_.draw.samples_passed != nullptr) {
      test([](const Primitive&, CoveredBlock block) { return mask_in_rows(block.pixels); });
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
  __attribute__((noinline)) void test_stencil() {
    const Rows stencil = rows_of(tile_.surfaces[stencil_attachment], 0);
    test([&, depth = depth_](const Primitive& primitive, CoveredBlock block) __attribute__((always_inline)) {
      return test_with_stencil(plan_, depth, stencil, primitive, block, 0, [&]() __attribute__((always_inline)) {
        return depth.centre_depths(primitive, block.x, block.y);
      });
    });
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
    end_at(next);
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
      filter([&](CoveredBlock block) __attribute__((always_inline)) { return pixels_of_rows(run(block)); });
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
};

}  // namespace

size_t rasterise_centres(Tile& tile, std::span<const uint32_t> primitives) {
  return CentreRasteriser(tile).draw(primitives);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

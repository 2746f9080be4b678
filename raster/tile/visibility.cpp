// Shades what a run of opaque draws left visible. Each sample has one primitive by now, so the order is free.
#include <bit>

#include "raster/tile/elements.h"
#include "raster/tile/packer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

class RunShader {
 public:
  explicit RunShader(Tile& tile)
      : tile_(tile), first_draw_index_(static_cast<uint32_t>(tile.run.first_draw - tile.segment.draws.data())) {}

  // The blocks are all read and sorted first, so that the branches below do not wait for their loads.
  void shade_row(int32_t first_x, int32_t last_x, int32_t y) {
    struct Block {
      U32x16 visible;
      uint32_t pixels;
      uint32_t first_primitive;
    };
    std::array<Block, tile_size / block_size> blocks;
    uint32_t shown = 0;
    uint32_t mixed = 0;
    const Rows rows = visible_rows(tile_.scratch, 0);
    for (int32_t index = first_x / block_size; index <= last_x / block_size; ++index) {
      Block& block = blocks[index];
      block.visible = load_block<uint32_t>(rows, index * block_size, y);
      store_in_rows<uint32_t>(rows, index * block_size, y, 0U);
      block.pixels = to_bits(block.visible != 0U);
      block.first_primitive = block.visible[static_cast<uint32_t>(std::countr_zero(block.pixels | 0x8000))];
      shown |= (block.pixels != 0 ? 1U : 0U) << index;
      mixed |= (to_bits(block.visible == block.first_primitive) != block.pixels ? 1U : 0U) << index;
    }
    for (; shown != 0; shown &= shown - 1) {
      const int32_t index = std::countr_zero(shown);
      const auto& [visible, pixels, first_primitive] = blocks[index];
      if ((mixed >> index & 1) == 0) {
        shade_pixels(first_primitive, index * block_size, y, pixels);
        continue;
      }
      if (shade_as_mixed_block(index * block_size, y, visible, pixels, first_primitive)) continue;
      for (uint32_t left = pixels; left != 0;) {
        const uint32_t primitive = visible[static_cast<uint32_t>(std::countr_zero(left))];
        const uint32_t own = to_bits(visible == primitive);
        shade_pixels(primitive, index * block_size, y, own);
        left &= ~own;
      }
    }
  }

  void shade_samples(int32_t x, int32_t y) {
    const uint32_t samples = tile_.run.first_draw->plan->samples;
    std::array<U32x16, max_samples> visible;
    std::array<uint32_t, max_samples> remaining;
    for (uint32_t sample = 0; sample < samples; ++sample) {
      const Rows rows = visible_rows(tile_.scratch, sample);
      visible[sample] = load_block<uint32_t>(rows, x, y);
      remaining[sample] = to_bits(visible[sample] != 0U);
      store_in_rows<uint32_t>(rows, x, y, 0U);
    }
    for (uint32_t first = 0; first < samples; ++first) {
      while (remaining[first] != 0) {
        const uint32_t primitive = visible[first][static_cast<uint32_t>(std::countr_zero(remaining[first]))];
        U32x16 coverage = 0U;
        for (uint32_t sample = first; sample < samples; ++sample) {
          const Mask16 shows = visible[sample] == primitive;
          coverage |= as<uint32_t>(shows) & (0x101U << sample);
          remaining[sample] &= ~to_bits(shows);
        }
        const uint32_t draw_index = draw_index_of(primitive);
        shade_block(tile_, packers_[draw_index % packers_.size()], tile_.segment.draws[draw_index], primitive, x, y,
                    to_bits(coverage != 0U), coverage);
      }
    }
  }

  void finish() {
    if (tile_.list.count != 0) shade_listed_blocks(tile_);
    for (Packer& packer : packers_) flush(tile_, packer);
    empty_queue(tile_);
  }

 private:
  TUFF_INLINE void shade_pixels(uint32_t primitive, int32_t x, int32_t y, uint32_t pixels) {
    const uint32_t draw_index = draw_index_of(primitive);
    const PlannedDraw& draw = tile_.segment.draws[draw_index];
    Packer& packer = packers_[draw_index % packers_.size()];
    if (!draw.plan->takes(FastPath::block_list))
      return shade_block(tile_, packer, draw, primitive, x, y, pixels, as<uint32_t>(to_mask(pixels)) & 0x101U);
    if (pixels != all_lanes && !is_worth_a_call(needed_lanes(*draw.plan, pixels)))
      return pack_plain_block(tile_, packer, draw, primitive, x, y, pixels);
    BlockList& list = tile_.list;
    if (list.primitive != primitive && list.count != 0) shade_listed_blocks(tile_);
    list.draw = &draw;
    list.primitive = primitive;
    list.blocks[list.count++] = {static_cast<uint8_t>(x), static_cast<uint8_t>(y), static_cast<uint16_t>(pixels)};
  }

  [[nodiscard]] TUFF_INLINE uint32_t draw_index_of(uint32_t primitive) const {
    return tile_.run.has_several_draws ? tile_.primitive(primitive).draw : first_draw_index_;
  }

  // Where a shader needs no quads, the pixels of one draw stay together, whatever their primitives.
  TUFF_INLINE bool shade_as_mixed_block(int32_t x, int32_t y, const U32x16& visible, uint32_t pixels, uint32_t first) {
    const Mask16 shows = visible != 0U;
    const U32x16 primitives = select(shows, visible, first);
    const uint32_t draw_index = draw_index_of(first);
    const PlannedDraw& draw = tile_.segment.draws[draw_index];
    if (!draw.plan->takes(FastPath::pixel_packing)) return false;
    if (tile_.run.has_several_draws &&
        !all(gather<uint16_t>(tile_.segment.arena + offsetof(Primitive, draw), primitives) == draw_index)) {
      return false;
    }
    if (!is_worth_a_call(pixels)) {
      pack_mixed_block(tile_, packers_[draw_index % packers_.size()], draw, primitives, x, y, pixels);
      return true;
    }
    Fragments& fragments = next_call(tile_, draw);
    store(&fragments.places, block_places(x, y));
    store(&fragments.primitives, primitives);
    store(&fragments.coverage, as<uint32_t>(shows) & 0x101U);
    fragments.running_lanes = pixels;
    fragments.arrangement = Arrangement::block;
    fragments.spread = Spread::per_lane;
    draw.plan->takes(FastPath::block_list)
        ? shade_mixed_block(tile_, {static_cast<uint8_t>(x), static_cast<uint8_t>(y), static_cast<uint16_t>(pixels)})
        : shade_next_call(tile_);
    return true;
  }

  Tile& tile_;
  uint32_t first_draw_index_;
  std::array<Packer, 8> packers_;  // Draws interleave across the tile, so several may be part full at once.
};

}  // namespace

void shade_run(Tile& tile) {
  if (tile.run.first_draw == nullptr) return;
  const Bounds& touched = tile.run.touched;
  const bool multisampled = tile.run.first_draw->plan->samples > 1;
  RunShader shader(tile);
  for (int32_t y = touched.min_y & -block_size; y <= touched.max_y; y += block_size) {
    if (!multisampled) {
      shader.shade_row(touched.min_x, touched.max_x, y);
      continue;
    }
    for (int32_t x = touched.min_x & -block_size; x <= touched.max_x; x += block_size) shader.shade_samples(x, y);
  }
  shader.finish();
  tile.run = {};
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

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

  template <uint32_t MostSamples>
  void shade_visible(int32_t x, int32_t y) {
    const uint32_t samples = MostSamples == 1 ? 1 : tile_.run.first_draw->plan->samples;
    std::array<U32x16, MostSamples> visible;
    std::array<uint32_t, MostSamples> remaining;
    for (uint32_t sample = 0; sample < samples; ++sample) {
      const Rows rows = visible_rows(tile_.scratch, sample);
      visible[sample] = load_block<uint32_t>(rows, x, y);
      remaining[sample] = to_bits(visible[sample] != 0U);
      store_block<uint32_t>(rows, x, y, 0U);
    }
    if (MostSamples == 1 && shade_as_mixed_block(x, y, visible[0], remaining[0])) return;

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
        const PlannedDraw& draw = tile_.segment.draws[draw_index];
        Packer& packer = packers_[draw_index % packers_.size()];
        if (MostSamples == 1 && draw.plan->takes(FastPath::block_list)) {
          list_or_pack(packer, draw, primitive, x, y, to_bits(coverage != 0U));
        } else {
          shade_block(tile_, packer, draw, primitive, x, y, to_bits(coverage != 0U), coverage);
        }
      }
    }
  }

  void finish() {
    if (tile_.list.count != 0) shade_listed_blocks(tile_);
    for (Packer& packer : packers_) flush(tile_, packer);
    empty_queue(tile_);
  }

 private:
  TUFF_INLINE void list_or_pack(Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                                uint32_t pixels) {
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
  TUFF_INLINE bool shade_as_mixed_block(int32_t x, int32_t y, const U32x16& visible, uint32_t pixels) {
    if (pixels == 0) return true;
    const uint32_t first = visible[static_cast<uint32_t>(std::countr_zero(pixels))];
    const Mask16 shows = visible != 0U;
    const U32x16 primitives = select(shows, visible, first);
    if (all(primitives == first)) return false;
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
    shade(tile_, {spill(block_places(x, y)), spill(primitives), spill(as<uint32_t>(shows) & 0x101U), &draw, pixels,
                  Arrangement::block, Spread::per_lane});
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
    for (int32_t x = touched.min_x & -block_size; x <= touched.max_x; x += block_size) {
      multisampled ? shader.shade_visible<max_samples>(x, y) : shader.shade_visible<1>(x, y);
    }
  }
  shader.finish();
  tile.run = {};
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

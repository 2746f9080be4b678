// Where a covered block goes: into the tile's list if it is worth a call of its own, and otherwise into a packer.
#pragma once

#include <bit>

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

inline constexpr uint32_t quads_in_row = tile_size / 2;

TUFF_INLINE uint32_t& packed_samples(Tile& tile, uint32_t place) {
  return tile.scratch.packed[(place >> 9 & (quads_in_row - 1)) * quads_in_row + (place >> 1 & (quads_in_row - 1))];
}

// One bit for each quad that has a pixel, at the place of the quad's first lane.
TUFF_INLINE uint32_t busy_quads(uint32_t pixels) {
  pixels |= pixels >> 1;
  return (pixels | pixels >> 2) & 0x1111U;
}

TUFF_INLINE uint32_t needed_lanes(const FragmentPlan& plan, uint32_t pixels) {
  return plan.takes(FastPath::pixel_packing) ? pixels : busy_quads(pixels) * 0xFU;
}

// Packing costs more than four idle lanes do.
TUFF_INLINE bool is_worth_a_call(uint32_t lanes) { return std::popcount(lanes) >= 12; }

// Blending and late tests read what earlier fragments wrote, so those that wait within this block must go first.
TUFF_INLINE void flush_if_waiting(Tile& tile, Packer& packer, const FragmentPlan& plan, uint32_t first_place) {
  if (plan.takes(FastPath::visibility) || packer.lane_count == 0) return;
  const uint32_t* top = &packed_samples(tile, first_place);
  if ((top[0] | top[1] | top[quads_in_row] | top[quads_in_row + 1]) != 0) flush(tile, packer);
}

// For a plain draw. Unless it is deferred, the list must be shaded before another primitive is rasterised.
TUFF_INLINE void list_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x,
                            int32_t y, uint32_t pixels) {
  BlockList& list = tile.list;
  flush_if_waiting(tile, packer, *draw.plan, x | y << 8);
  if (list.primitive != primitive) {
    if (list.count != 0) shade_listed_blocks(tile);
    list.draw = &draw;
    list.primitive = primitive;
  }
  list.blocks[list.count++] = {static_cast<uint8_t>(x), static_cast<uint8_t>(y), static_cast<uint16_t>(pixels)};
}

TUFF_INLINE void shade_plain_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x,
                                   int32_t y, uint32_t pixels) {
  if (pixels == all_lanes || is_worth_a_call(needed_lanes(*draw.plan, pixels)))
    return list_block(tile, packer, draw, primitive, x, y, pixels);
  pack_plain_block(tile, packer, draw, primitive, x, y, pixels);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

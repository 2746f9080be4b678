// Where a covered block goes: into the tile's list if it is worth a call of its own, and otherwise into a packer.
#pragma once

#include <bit>

#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

inline constexpr uint32_t quads_in_row = tile_size / 2;

TUFF_INLINE uint32_t& packed_samples(Tile& tile, uint32_t place) {
  return tile.scratch.packed[(place >> 9 & (quads_in_row - 1)) * quads_in_row + (place >> 1 & (quads_in_row - 1))];
}

// A byte for each pixel of the block's upper quads, and of its lower ones.
TUFF_INLINE std::array<uint64_t, 2> waiting_samples(Tile& tile, uint32_t first_place) {
  const uint32_t* top = &packed_samples(tile, first_place);
  return {load_scalar<uint64_t>(top), load_scalar<uint64_t>(top + quads_in_row)};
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
TUFF_INLINE void flush_if_waiting(Tile& tile, Packer& packer, uint32_t first_place) {
  if (packer.claim_count == 0) return;
  const auto [top, bottom] = waiting_samples(tile, first_place);
  if ((top | bottom) != 0) flush(tile, packer);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

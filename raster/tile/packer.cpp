// Fills the sixteen lanes of a fragment shader call from partly covered blocks. What shares a call depends only on the
// order of primitives within the tile.
#include <bit>

#include "raster/tile/packer.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Blending and late tests read what earlier fragments wrote, so a sample that is waiting must go before it comes again.
TUFF_INLINE void claim_samples(Tile& tile, Packer& packer, uint32_t place, uint32_t samples) {
  uint32_t& waiting = packed_samples(tile, place);
  if (packer.fragments.draw->plan->orders_pixels) [[unlikely]] {
    for (uint32_t pixel = 0xFF; pixel != 0; pixel <<= 8) samples |= (samples & pixel) != 0 ? pixel : 0;
  }
  if ((waiting & samples) != 0) flush(tile, packer);
  waiting |= samples;
}

TUFF_INLINE void pack_quads(Tile& tile, Packer& packer, const Fragments& block, uint32_t primitive, uint32_t pixels,
                            bool ordered) {
  Fragments& packed = packer.fragments;
  for (uint32_t quads = busy_quads(pixels); quads != 0; quads &= quads - 1) {
    const int first = std::countr_zero(quads);
    const auto coverage = load_scalar<Quad<uint32_t>>(&block.coverage.lane[first]);
    if (ordered) {
      using QuadBytes = VectorOf<uint8_t, 4>::Type;
      claim_samples(tile, packer, block.places.lane[first],
                    std::bit_cast<uint32_t>(__builtin_convertvector(coverage, QuadBytes)));
    }
    const uint32_t lane = packer.lane_count;
    store_scalar(&packed.places.lane[lane], load_scalar<Quad<uint32_t>>(&block.places.lane[first]));
    store_scalar(&packed.primitives.lane[lane], Quad<uint32_t>{} + primitive);
    store_scalar(&packed.coverage.lane[lane], coverage);
    packer.lane_count = lane + 4;
    if (packer.lane_count == base::lane_count) flush(tile, packer);
  }
}

TUFF_INLINE void pack_pixels(Tile& tile, Packer& packer, const Fragments& block, uint32_t primitive, uint32_t pixels,
                             bool ordered) {
  Fragments& packed = packer.fragments;
  for (; pixels != 0; pixels &= pixels - 1) {
    const int from = std::countr_zero(pixels);
    const uint32_t place = block.places.lane[from];
    const uint32_t coverage = block.coverage.lane[from];
    if (ordered) claim_samples(tile, packer, place, (coverage & 0xFFU) << (from % 4 * 8));
    const uint32_t lane = packer.lane_count;
    packed.places.lane[lane] = place;
    packed.primitives.lane[lane] = primitive;
    packed.coverage.lane[lane] = coverage;
    packer.lane_count = lane + 1;
    if (packer.lane_count == base::lane_count) flush(tile, packer);
  }
}

TUFF_INLINE void pack(Tile& tile, Packer& packer, const PlannedDraw& draw, const Fragments& block, uint32_t primitive,
                      uint32_t pixels) {
  if (packer.lane_count != 0 && packer.fragments.draw != &draw) flush(tile, packer);
  packer.fragments.draw = &draw;
  if (draw.plan->takes(FastPath::pixel_packing)) {
    pack_pixels(tile, packer, block, primitive, pixels, !draw.plan->takes(FastPath::visibility));
  } else {
    pack_quads(tile, packer, block, primitive, pixels, !draw.plan->takes(FastPath::visibility));
  }
}

TUFF_INLINE void shade_or_pack(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive,
                               const U32x16& places, uint32_t pixels, const U32x16& coverage) {
  Fragments block;
  store(&block.places, places);
  store(&block.coverage, coverage);
  block.running_lanes = needed_lanes(*draw.plan, pixels);
  if (!is_worth_a_call(block.running_lanes)) return pack(tile, packer, draw, block, primitive, pixels);
  flush_if_waiting(tile, packer, *draw.plan, block.places.lane[0]);
  store(&block.primitives, U32x16(primitive));
  block.draw = &draw;
  block.arrangement = Arrangement::block;
  block.spread = Spread::one;
  shade(tile, block);
}

}  // namespace

void pack_plain_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                      uint32_t pixels) {
  Fragments block;
  store(&block.places, block_places(x, y));
  store(&block.coverage, as<uint32_t>(to_mask(pixels)) & 0x101U);
  pack(tile, packer, draw, block, primitive, pixels);
}

void shade_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                 uint32_t pixels, const U32x16& coverage) {
  if (draw.plan->coarsens && shade_coarse_block(tile, draw, primitive, x, y, coverage)) return;
  const U32x16 places = block_places(x, y);
  if (!draw.plan->per_sample) {
    shade_or_pack(tile, packer, draw, primitive, places, pixels, coverage);
    return;
  }
  for (uint32_t sample = 0; sample < draw.plan->samples; ++sample) {
    const uint32_t with_sample = to_bits((coverage & (1U << sample)) != 0U);
    if (with_sample == 0) continue;
    shade_or_pack(tile, packer, draw, primitive, places | sample << 16, with_sample, coverage & (0x101U << sample));
  }
}

void flush(Tile& tile, Packer& packer) {
  if (packer.lane_count == 0) return;
  Fragments& fragments = packer.fragments;
  const FragmentPlan& plan = *fragments.draw->plan;
  const uint32_t lanes_per_entry = plan.takes(FastPath::pixel_packing) ? 1 : 4;
  if (!plan.takes(FastPath::visibility)) {
    for (uint32_t lane = 0; lane < packer.lane_count; lane += lanes_per_entry)
      packed_samples(tile, fragments.places.lane[lane]) = 0;
  }
  for (uint32_t lane = packer.lane_count; lane < base::lane_count; ++lane) {
    fragments.places.lane[lane] = fragments.places.lane[lane & (lanes_per_entry - 1)];
    fragments.primitives.lane[lane] = fragments.primitives.lane[0];
    fragments.coverage.lane[lane] = 0;
  }
  fragments.running_lanes = first_lanes(packer.lane_count);
  fragments.arrangement = plan.takes(FastPath::pixel_packing) ? Arrangement::pixels : Arrangement::quads;
  fragments.spread = plan.takes(FastPath::pixel_packing) ? Spread::per_lane : Spread::per_quad;
  packer.lane_count = 0;
  shade(tile, fragments);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// Fills the sixteen lanes of a fragment shader call from partly covered blocks. What shares a call depends only on the
// order of primitives within the tile.
#include "raster/tile/packer.h"

#include "base/lanes/compress.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// A byte of samples for each pixel of a block's upper quads, and of its lower ones.
using BlockSamples = std::array<uint64_t, 2>;

TUFF_INLINE BlockSamples to_bytes(const U32x16& coverage) {
  using Bytes = VectorOf<uint8_t, lanes_per_part>::Type;
  std::array<Bytes, part_count> bytes;
  TUFF_UNROLL for (int i = 0; i < part_count; ++i) bytes[i] = __builtin_convertvector(coverage.part[i], Bytes);
  return std::bit_cast<BlockSamples>(bytes);
}

TUFF_INLINE void set_waiting(Tile& tile, uint32_t first_place, const BlockSamples& samples) {
  uint32_t* const top = &packed_samples(tile, first_place);
  store_scalar(top, samples[0]);
  store_scalar(top + quads_in_row, samples[1]);
}

// Blending and late tests read what earlier fragments wrote, so a sample that is waiting must go before it comes again.
TUFF_INLINE void claim_samples(Tile& tile, Packer& packer, uint32_t first_place, const BlockSamples& samples) {
  BlockSamples waiting = waiting_samples(tile, first_place);
  if (((waiting[0] & samples[0]) | (waiting[1] & samples[1])) != 0) {
    flush(tile, packer);
    waiting = {};
  }
  set_waiting(tile, first_place, {waiting[0] | samples[0], waiting[1] | samples[1]});
  packer.claimed_blocks[packer.claim_count++] = static_cast<uint16_t>(first_place);
}

// Shades the first sixteen lanes, or all if there are fewer.
void shade_first_lanes(Tile& tile, Packer& packer) {
  for (; packer.claim_count != 0; --packer.claim_count)
    set_waiting(tile, packer.claimed_blocks[packer.claim_count - 1], {});
  const bool packs_pixels = packer.draw->plan->takes(FastPath::pixel_packing);
  Fragments& fragments = next_call(tile, *packer.draw);
  fragments.running_lanes = first_lanes(packer.lane_count);
  const Mask16 running = to_mask(fragments.running_lanes);
  const uint32_t* const places = packer.places.data();
  const U32x16 primitives = select(running, load<uint32_t>(&packer.primitives), packer.primitives[0]);
  store(&fragments.places, select(running, load<uint32_t>(places),
                                  packs_pixels ? places[0] : load_quads<uint32_t>(places, places, places, places)));
  store(&fragments.primitives, primitives);
  store(&fragments.coverage, load<uint32_t>(&packer.coverage) & as<uint32_t>(running));
  fragments.arrangement = packs_pixels ? Arrangement::pixels : Arrangement::quads;
  fragments.spread = packs_pixels ? Spread::per_lane : Spread::per_quad;
  if (all(primitives == packer.primitives[0])) fragments.spread = Spread::one;

  for (Packer::Words* words : {&packer.places, &packer.primitives, &packer.coverage})
    store(words, load<uint32_t>(&(*words)[base::lane_count]));
  packer.lane_count -= std::min(packer.lane_count, base::lane_count);
  shade_next_call(tile);
}

// `store_primitives(words)` gives the new lanes their primitives.
template <class StorePrimitives>
TUFF_INLINE void pack(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t first_place, uint32_t lanes,
                      const U32x16& coverage, StorePrimitives store_primitives) {
  if (packer.draw != &draw) flush(tile, packer);
  packer.draw = &draw;
  const bool is_ordered = !draw.plan->takes(FastPath::visibility);
  BlockSamples samples{};
  if (is_ordered) {
    samples = to_bytes(draw.plan->orders_pixels ? as<uint32_t>((coverage & 0xFFU) != 0U) : coverage);
    claim_samples(tile, packer, first_place, samples);
  }
  const uint32_t count = packer.lane_count;
  store_compressed(&packer.places[count], block_places(0, 0) + first_place, lanes);
  store_compressed(&packer.coverage[count], coverage, lanes);
  store_primitives(&packer.primitives[count]);
  packer.lane_count = count + static_cast<uint32_t>(std::popcount(lanes));
  if (packer.lane_count < base::lane_count) return;
  shade_first_lanes(tile, packer);
  if (is_ordered && packer.lane_count != 0) claim_samples(tile, packer, first_place, samples);
}

TUFF_INLINE void shade_or_pack(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive,
                               uint32_t first_place, uint32_t pixels, const U32x16& coverage) {
  const uint32_t lanes = needed_lanes(*draw.plan, pixels);
  if (!is_worth_a_call(lanes))
    return pack(tile, packer, draw, first_place, lanes, coverage,
                [&](uint32_t* words) { store(words, U32x16(primitive)); });
  flush_if_waiting(tile, packer, first_place);
  Fragments& block = next_call(tile, draw);
  store(&block.places, block_places(0, 0) + first_place);
  store(&block.primitives, U32x16(primitive));
  store(&block.coverage, coverage);
  block.running_lanes = lanes;
  block.arrangement = Arrangement::block;
  block.spread = Spread::one;
  shade_next_call(tile);
}

}  // namespace

void pack_plain_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                      uint32_t pixels) {
  pack(tile, packer, draw, x | y << 8, needed_lanes(*draw.plan, pixels), as<uint32_t>(to_mask(pixels)) & 0x101U,
       [&](uint32_t* words) { store(words, U32x16(primitive)); });
}

void pack_mixed_block(Tile& tile, Packer& packer, const PlannedDraw& draw, const U32x16& primitives, int32_t x,
                      int32_t y, uint32_t pixels) {
  pack(tile, packer, draw, x | y << 8, pixels, 0x101U,
       [&](uint32_t* words) { store_compressed(words, primitives, pixels); });
}

void shade_block(Tile& tile, Packer& packer, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                 uint32_t pixels, const U32x16& coverage) {
  if (draw.plan->coarsens && shade_coarse_block(tile, draw, primitive, x, y, coverage)) return;
  if (!draw.plan->per_sample) return shade_or_pack(tile, packer, draw, primitive, x | y << 8, pixels, coverage);
  for (uint32_t sample = 0; sample < draw.plan->samples; ++sample) {
    const uint32_t with_sample = to_bits((coverage & (1U << sample)) != 0U);
    if (with_sample == 0) continue;
    shade_or_pack(tile, packer, draw, primitive, x | y << 8 | sample << 16, with_sample, coverage & (0x101U << sample));
  }
}

void flush(Tile& tile, Packer& packer) {
  if (packer.lane_count != 0) shade_first_lanes(tile, packer);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

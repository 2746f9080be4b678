// Fragments of several pixels, from shading rates and density maps. Coverage, depth and stencil stay per sample: one
// lane shades the fragment, and its outputs are then written to each of its pixels in turn.
#include <bit>

#include "raster/plan/shading_rate.h"
#include "raster/tile/tile.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

struct CoarseFragment {
  uint32_t place, alive, rasterised;
};

// The fragment at (x, y) of a block.
CoarseFragment gather_fragment(const base::LaneWords& coverage, uint32_t x, uint32_t y, uint32_t rate,
                               uint32_t samples) {
  CoarseFragment fragment = {x | y << 8, 0, 0};
  for (uint32_t row = y; row < y + fragment_height(rate); ++row) {
    for (uint32_t column = x; column < x + fragment_width(rate); ++column) {
      const uint32_t pixel = coverage.lane[block_lane(column, row)];
      fragment.alive = fragment.alive << samples | (pixel & 0xFFU);
      fragment.rasterised = fragment.rasterised << samples | pixel >> 8;
    }
  }
  return fragment;
}

// Blending and late tests read what earlier fragments wrote, so one that may overlap a waiting one must come after it.
bool overlaps_waiting(const CoarsePacker& packer, const CoarseFragment& fragment, uint32_t rate) {
  constexpr uint32_t block_bits = ~(0x101U * (block_size - 1));
  const U32x16 places = load_words(packer.fragments.places);
  const U32x16 alive = load_words(packer.alive);
  const Mask16 overlaps =
      select(load_words(packer.rates) == rate, (places == fragment.place) & ((alive & fragment.alive) != 0U),
             ((places ^ fragment.place) & block_bits) == 0U);
  return (to_bits(overlaps & (alive != 0U)) & ((1U << packer.lane_count) - 1)) != 0;
}

// With derivatives, the fragment joins its quad, which may have been started in a neighbouring block.
uint32_t find_lane(Tile& tile, const PlannedDraw& draw, uint32_t primitive, uint32_t place, uint32_t rate) {
  CoarsePacker& packer = tile.coarse;
  Fragments& packed = packer.fragments;
  const uint32_t same = to_bits((load_words(packed.places) == place) & (load_words(packed.primitives) == primitive));
  if (const uint32_t waiting = same & ((1U << packer.lane_count) - 1); waiting != 0)
    return static_cast<uint32_t>(std::countr_zero(waiting));

  if (packer.lane_count == base::lane_count) flush_coarse(tile);
  packed.draw = &draw;
  const uint32_t right = fragment_width(rate);
  const uint32_t below = fragment_height(rate) << 8;
  const uint32_t first = draw.plan->takes(FastPath::pixel_packing) ? place : place & ~(right | below);
  uint32_t own_lane = 0;
  for (uint32_t member = 0; member < (draw.plan->takes(FastPath::pixel_packing) ? 1U : 4U); ++member) {
    const uint32_t lane = packer.lane_count++;
    packed.places.lane[lane] = first + (member & 1U) * right + (member >> 1) * below;
    packed.primitives.lane[lane] = primitive;
    packer.rates.lane[lane] = rate;
    packer.alive.lane[lane] = packer.rasterised.lane[lane] = 0;
    if (packed.places.lane[lane] == place) own_lane = lane;
  }
  return own_lane;
}

void write_each_pixel(Tile& tile, const U32x16& masks) {
  const CoarsePacker& packer = tile.coarse;
  const uint32_t samples = packer.fragments.draw->plan->samples;
  const U32x16 widths = fragment_widths(load_words(packer.rates));
  const U32x16 heights = fragment_heights(load_words(packer.rates));
  constexpr uint32_t alpha_slot = 3;
  const base::LaneWords alpha = tile.scratch.outputs[0][alpha_slot];  // Writing a pixel may change it.

  Fragments pixels = packer.fragments;
  pixels.arrangement = Arrangement::pixels;
  for (uint32_t y = 0; any(heights > y); ++y) {
    for (uint32_t x = 0; any(widths > x); ++x) {
      const Mask16 has_pixel = (widths > x) & (heights > y);
      const U32x16 first_bit = select(has_pixel, (widths * (heights - y) - x - 1U) * samples, 0U);
      const U32x16 coverage = masks >> first_bit & ((1U << samples) - 1) & as<uint32_t>(has_pixel);
      const Mask16 is_covered = coverage != 0U;
      if (!any(is_covered)) continue;
      // The other lanes may lie outside the attachments.
      const U32x16 places = load_words(packer.fragments.places) + (x | y << 8);
      store(&pixels.places,
            select(is_covered, places, places[static_cast<uint32_t>(std::countr_zero(to_bits(is_covered)))]));
      tile.scratch.outputs[0][alpha_slot] = alpha;
      write_fragments(tile, pixels, tile.scratch.outputs[0], coverage);
    }
  }
}

}  // namespace

bool shade_coarse_block(Tile& tile, const PlannedDraw& draw, uint32_t primitive, int32_t x, int32_t y,
                        const U32x16& coverage) {
  const Framebuffer& framebuffer = tile.segment.framebuffer;
  const uint32_t samples = draw.plan->samples;
  const uint32_t map_layer = framebuffer.rate_map.holds_densities ? draw.view_index : tile.layer;
  const RatePlace place = {static_cast<uint32_t>(tile.origin_x + x), static_cast<uint32_t>(tile.origin_y + y),
                           map_layer};
  const uint32_t primitive_rate = tile.primitive(primitive).flags >> primitive_flag::shading_rate_shift & 0xFU;
  uint32_t rate = find_rate(*draw.draw.state, samples, primitive_rate, framebuffer.rate_map, place);
  // Vulkan fixes the size that a shading rate gives, but lets a density give a smaller one.
  if (framebuffer.rate_map.holds_densities) rate = fit_rate_to_area(rate, samples, framebuffer.area, place);
  // Only one of the two packers ever holds fragments, which keeps them in order.
  if (rate == 0) {
    flush_coarse(tile);
    return false;
  }
  flush(tile, tile.packer);

  CoarsePacker& packer = tile.coarse;
  const base::LaneWords pixels = spill(coverage);
  for (uint32_t row = 0; row < block_size; row += fragment_height(rate)) {
    for (uint32_t column = 0; column < block_size; column += fragment_width(rate)) {
      CoarseFragment fragment = gather_fragment(pixels, column, row, rate, samples);
      if (fragment.alive == 0) continue;
      fragment.place += static_cast<uint32_t>(x | y << 8);
      if (overlaps_waiting(packer, fragment, rate)) flush_coarse(tile);
      const uint32_t lane = find_lane(tile, draw, primitive, fragment.place, rate);
      packer.alive.lane[lane] = fragment.alive;
      packer.rasterised.lane[lane] = fragment.rasterised;
    }
  }
  return true;
}

void flush_coarse(Tile& tile) {
  CoarsePacker& packer = tile.coarse;
  if (packer.lane_count == 0) return;
  Fragments& fragments = packer.fragments;
  fragments.running_lanes = first_lanes(std::exchange(packer.lane_count, 0));
  const Mask16 running = to_mask(fragments.running_lanes);
  for (base::LaneWords* words : {&fragments.places, &fragments.primitives, &packer.rates}) {
    store(words, select(running, load_words(*words), words->lane[0]));
  }
  const U32x16 alive = load_words(packer.alive) & as<uint32_t>(running);
  store(&fragments.coverage, min(alive, 1U));
  fragments.arrangement = Arrangement::coarse;
  fragments.spread = fragments.draw->plan->takes(FastPath::pixel_packing) ? Spread::per_lane : Spread::per_quad;

  const Mask16 survives = to_mask(call_shader(tile, fragments));
  write_each_pixel(tile,
                   alive & as<uint32_t>(survives) & written_sample_mask(tile.scratch.outputs[0], *fragments.draw));
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

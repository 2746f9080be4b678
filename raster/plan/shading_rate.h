// The size of a fragment, as the spec encodes it: log2(width) << 2 | log2(height).
#pragma once

#include "raster/pass.h"
#include "raster/pixel_bounds.h"

namespace tuff::raster {

inline constexpr uint32_t max_fragment_side = 4;
inline constexpr uint32_t max_fragment_samples = 16;  // In all its pixels together.
inline constexpr uint32_t min_rate_region = 8;        // So that a quad of fragments has one size.
inline constexpr uint32_t max_rate_region = 32;
inline constexpr uint32_t max_density_region = 1024;

constexpr uint32_t fragment_width(uint32_t rate) { return 1U << (rate >> 2); }
constexpr uint32_t fragment_height(uint32_t rate) { return 1U << (rate & 3); }

// The nearest rate that is supported: no side is more than twice the other, and the limits above hold.
uint32_t clamp_rate(uint32_t rate, uint32_t samples);

// Whether the draw's fragments can be larger than a pixel at all.
bool may_coarsen(const DrawState& state, const RateMap& map);

struct RatePlace {
  uint32_t x, y;  // In framebuffer pixels.
  uint32_t layer;
};

uint32_t find_rate(const DrawState& state, uint32_t samples, uint32_t primitive_rate, const RateMap& map,
                   RatePlace place);

// The rate, lowered so that no fragment of the place's region lies across the area's edge. The centre of such a
// fragment, which is where it reads input attachments, may be outside the area.
uint32_t fit_rate_to_area(uint32_t rate, uint32_t samples, const Bounds& area, RatePlace place);

RateMap make_density_map(const texel::Surface& densities, VkExtent2D framebuffer);

}  // namespace tuff::raster

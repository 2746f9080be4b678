// From clip coordinates to the screen. Whole and clipped triangles both come through here, so a vertex that they share
// lands on the same subpixel.
#pragma once

#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

struct Projected {
  Lanes4<uint32_t> screen;  // The words of a ScreenVertex.
  Mask16 in_guard_band;
};

// The caller divides z by w, since a product with 1/w would move a vertex off the far plane.
TUFF_INLINE Projected project(const Viewport& viewport, const Lanes4<float>& position, const F32x16& z_over_w) {
  const F32x16 inverse_w = 1.0F / position[3];
  const F32x16 x = fma(position[0] * inverse_w, viewport.scale_x_subpixels, viewport.offset_x_subpixels);
  const F32x16 y = fma(position[1] * inverse_w, viewport.scale_y_subpixels, viewport.offset_y_subpixels);
  const F32x16 depth = fma(z_over_w, viewport.scale_depth, viewport.offset_depth);
  const F32x16 held_x = clamp(x, guard_band_min_subpixels, guard_band_max_subpixels);
  const F32x16 held_y = clamp(y, guard_band_min_subpixels, guard_band_max_subpixels);
  return {{as<uint32_t>(round_to_int(held_x)), as<uint32_t>(round_to_int(held_y)), as<uint32_t>(depth),
           as<uint32_t>(inverse_w)},
          (held_x == x) & (held_y == y) & (position[3] > 0.0F)};
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

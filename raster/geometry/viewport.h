// One viewport and its scissor, in the forms that projection and set-up need.
#pragma once

#include "raster/pass.h"
#include "raster/pixel_bounds.h"

namespace tuff::raster {

inline constexpr float subpixels_per_pixel = 1 << subpixel_bits;

// Only what leaves this range is clipped at the sides. It is as wide as 32-bit edge functions allow within a tile,
// less room for the widest line.
inline constexpr float guard_band_min_subpixels = -8000 * subpixels_per_pixel;
inline constexpr float guard_band_max_subpixels = 24000 * subpixels_per_pixel;

struct Viewport {
  float scale_x_subpixels, scale_y_subpixels, scale_depth;
  float offset_x_subpixels, offset_y_subpixels, offset_depth;

  Bounds inside;  // With the scissor. Cutting triangles here stands in for clipping them at the sides.
};

Viewport make_viewport(const Draw& draw, uint32_t index, const Bounds& render_area);

struct DepthRange {
  float min, max;
};

inline DepthRange depth_range(const DrawState& state, uint32_t viewport_index, DepthRange limits) {
  if (!state.depth_clamp) return limits;
  const auto within_limits = [&](float low, float high) {
    return DepthRange{std::clamp(low, limits.min, limits.max), std::clamp(high, limits.min, limits.max)};
  };
  if (state.depth_clamp_range)
    return within_limits(state.depth_clamp_range->minDepthClamp, state.depth_clamp_range->maxDepthClamp);
  const VkViewport& viewport = state.viewports[viewport_index];
  return within_limits(std::min(viewport.minDepth, viewport.maxDepth), std::max(viewport.minDepth, viewport.maxDepth));
}

}  // namespace tuff::raster

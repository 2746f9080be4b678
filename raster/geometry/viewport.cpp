#include "raster/geometry/viewport.h"

#include <cmath>

namespace tuff::raster {
namespace {

// The first pixel whose centre is at or after `edge`.
int32_t first_pixel_from(float edge) {
  if (!(edge > 0)) return 0;
  return static_cast<int32_t>(std::ceil(std::min<float>(edge, max_framebuffer_size) - 0.5F));
}

}  // namespace

Viewport make_viewport(const Draw& draw, uint32_t index, const Bounds& render_area) {
  const DrawState& state = *draw.state;
  const VkViewport& given = state.viewports[index];
  const float other_y = given.y + given.height;
  const Bounds covered = {first_pixel_from(given.x), first_pixel_from(std::min(given.y, other_y)),
                          first_pixel_from(given.x + given.width) - 1,
                          first_pixel_from(std::max(given.y, other_y)) - 1};
  const Bounds scissor = intersect(to_bounds((*draw.scissors)[index]), render_area);
  return {
      .scale_x_subpixels = given.width / 2 * subpixels_per_pixel,
      .scale_y_subpixels = given.height / 2 * subpixels_per_pixel,
      .scale_depth = (given.maxDepth - given.minDepth) / (state.depth_negative_one_to_one ? 2.0F : 1.0F),
      .offset_x_subpixels = (given.x + given.width / 2) * subpixels_per_pixel,
      .offset_y_subpixels = (given.y + given.height / 2) * subpixels_per_pixel,
      .offset_depth = state.depth_negative_one_to_one ? (given.minDepth + given.maxDepth) / 2 : given.minDepth,
      .inside = intersect(scissor, covered),
  };
}

}  // namespace tuff::raster

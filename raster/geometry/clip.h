// Cuts one point, line or triangle to the view volume and the clip distances.
#pragma once

#include "raster/geometry/scratch.h"
#include "raster/geometry/viewport.h"

namespace tuff::raster {

struct ClipCorner {
  std::array<double, 4> position;
  std::array<double, base::max_clip_distances> distances;
  double weight1, weight2;  // Of the primitive's second and third vertex.
};

struct Polygon {
  uint32_t count = 0;
  std::array<ClipCorner, max_polygon_corners> corners;
};

struct ClipVolume {
  // A plane keeps the positions whose dot product with it is not negative.
  std::array<std::array<double, 4>, frustum_plane_count> planes;
  uint32_t plane_count;
  uint32_t distance_mask;
};

enum class ClipSides { at_viewport, at_guard_band };

ClipVolume make_clip_volume(const DrawState& state, const Viewport& viewport, ClipSides sides, uint32_t distance_mask);

// One corner is a point and two are a line. Leaves no corners if nothing is inside, and returns false
// if everything is.
bool clip(Polygon& polygon, const ClipVolume& volume);

}  // namespace tuff::raster

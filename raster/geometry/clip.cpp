#include "raster/geometry/clip.h"

namespace tuff::raster {
namespace {

// Always from the inner corner, so that two triangles cut their shared edge at the same place.
ClipCorner crossing(const ClipCorner& inner, double inner_distance, const ClipCorner& outer, double outer_distance) {
  const double t = inner_distance / (inner_distance - outer_distance);
  const auto mix = [t](double from, double to) { return from + t * (to - from); };
  ClipCorner corner;
  for (size_t i = 0; i < corner.position.size(); ++i) corner.position[i] = mix(inner.position[i], outer.position[i]);
  for (size_t i = 0; i < corner.distances.size(); ++i)
    corner.distances[i] = mix(inner.distances[i], outer.distances[i]);
  corner.weight1 = mix(inner.weight1, outer.weight1);
  corner.weight2 = mix(inner.weight2, outer.weight2);
  return corner;
}

template <class Distance>
bool clip_by(Polygon& polygon, bool closed, Distance distance_of) {
  std::array<double, max_polygon_corners> distances;
  bool all_inside = true;
  for (uint32_t i = 0; i < polygon.count; ++i) {
    distances[i] = distance_of(polygon.corners[i]);
    all_inside &= distances[i] >= 0;
  }
  if (all_inside) return false;

  // A convex polygon gains one corner at most. Rounding can dent it, so the count is checked.
  Polygon kept;
  const auto keep = [&](const ClipCorner& corner) {
    if (kept.count <= polygon.count) kept.corners[kept.count++] = corner;
  };
  for (uint32_t i = 0; i < polygon.count; ++i) {
    const uint32_t next = (i + 1) % polygon.count;
    if (distances[i] >= 0) keep(polygon.corners[i]);
    if (next == 0 && !closed) break;
    if (distances[i] > 0 && distances[next] < 0) {
      keep(crossing(polygon.corners[i], distances[i], polygon.corners[next], distances[next]));
    } else if (distances[i] < 0 && distances[next] > 0) {
      keep(crossing(polygon.corners[next], distances[next], polygon.corners[i], distances[i]));
    }
  }
  polygon.count = kept.count;
  std::copy_n(kept.corners.begin(), kept.count, polygon.corners.begin());
  return true;
}

struct DeviceRange {
  double low, high;
};

// The normalised device coordinates that stay within the guard band.
DeviceRange guard_range(double scale, double offset) {
  if (scale == 0) return {-1, 1};
  const double first = (guard_band_min_subpixels - offset) / scale;
  const double second = (guard_band_max_subpixels - offset) / scale;
  return {std::min(first, second), std::max(first, second)};
}

}  // namespace

ClipVolume make_clip_volume(const DrawState& state, const Viewport& viewport, ClipSides sides, uint32_t distance_mask) {
  DeviceRange x = guard_range(viewport.scale_x_subpixels, viewport.offset_x_subpixels);
  DeviceRange y = guard_range(viewport.scale_y_subpixels, viewport.offset_y_subpixels);
  if (sides == ClipSides::at_viewport) {
    for (DeviceRange* range : {&x, &y}) *range = {std::max(range->low, -1.0), std::min(range->high, 1.0)};
  }
  const double near = state.depth_negative_one_to_one ? 1 : 0;
  return {
      {{{1, 0, 0, -x.low}, {-1, 0, 0, x.high}, {0, 1, 0, -y.low}, {0, -1, 0, y.high}, {0, 0, 1, near}, {0, 0, -1, 1}}},
      state.clips_depth() ? frustum_plane_count : 4,
      distance_mask};
}

bool clip(Polygon& polygon, const ClipVolume& volume) {
  const uint32_t fewest_corners = polygon.count;
  const bool closed = polygon.count == 3;
  bool is_cut = false;
  for (uint32_t i = 0; i < base::max_clip_distances; ++i) {
    if ((volume.distance_mask >> i & 1U) == 0) continue;
    is_cut |= clip_by(polygon, closed, [i](const ClipCorner& corner) { return corner.distances[i]; });
  }
  // The depth planes go first: they remove what is behind the eye, and often leave the sides nothing to do.
  for (uint32_t i = volume.plane_count; i-- > 0;) {
    is_cut |= clip_by(polygon, closed, [&plane = volume.planes[i]](const ClipCorner& corner) {
      const auto& [x, y, z, w] = corner.position;
      return plane[0] * x + plane[1] * y + plane[2] * z + plane[3] * w;
    });
  }
  const bool projectable = std::all_of(polygon.corners.begin(), polygon.corners.begin() + polygon.count,
                                       [](const ClipCorner& corner) { return corner.position[3] > 0; });
  if (polygon.count < fewest_corners || !projectable) polygon.count = 0;
  return is_cut;
}

}  // namespace tuff::raster

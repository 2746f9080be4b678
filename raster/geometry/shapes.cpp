// Clipped triangles become fans; lines and points become parallelograms.
#include <tuple>

#include "raster/geometry/clip.h"
#include "raster/geometry/project.h"
#include "raster/geometry/shape_queue.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

using ScreenPolygon = std::array<ScreenCorner, max_polygon_corners>;

int32_t nearest_int(double value) { return static_cast<int32_t>(__builtin_rint(value)); }

// NaN gives the smallest size.
float clamp_size(float size, float largest) { return size > 1 ? std::min(size, largest) : 1; }

ScreenCorner moved(ScreenCorner corner, int32_t x_subpixels, int32_t y_subpixels) {
  corner.x_subpixels += x_subpixels;
  corner.y_subpixels += y_subpixels;
  return corner;
}

// Moves both ends outwards by `share` of the line, keeping its planes as they are.
void lengthen(ScreenCorner& from, ScreenCorner& to, double share) {
  const int32_t x = nearest_int((to.x_subpixels - from.x_subpixels) * share);
  const int32_t y = nearest_int((to.y_subpixels - from.y_subpixels) * share);
  from = moved(from, -x, -y);
  to = moved(to, x, y);
  for (size_t plane = 0; plane < from.values.size(); ++plane) {
    const auto change = static_cast<float>((to.values[plane] - from.values[plane]) * share);
    from.values[plane] -= change;
    to.values[plane] += change;
  }
}

// The diamond-exit rule: a pixel whose diamond holds the end of a line belongs to the line that starts there. So an end
// that is in a diamond, and not before its centre, slides back along the line until it is.
ScreenCorner before_diamond_centre(ScreenCorner end, const ScreenCorner& from, const ScreenCorner& to, int32_t width) {
  constexpr int32_t half = 1 << (subpixel_bits - 1);
  const int32_t along_x = to.x_subpixels - from.x_subpixels;
  const int32_t along_y = to.y_subpixels - from.y_subpixels;
  const bool by_columns = __builtin_abs(along_x) >= __builtin_abs(along_y);
  // A wide line repeats the thin one that runs along its edge.
  const int32_t to_edge = (width - 1) * half;
  const int32_t off_x = ((end.x_subpixels - (by_columns ? 0 : to_edge)) & (2 * half - 1)) - half;
  const int32_t off_y = ((end.y_subpixels - (by_columns ? to_edge : 0)) & (2 * half - 1)) - half;
  const auto [off, along] = by_columns ? std::pair(off_x, along_x) : std::pair(off_y, along_y);
  const int32_t past = along > 0 ? off : -off;
  if (past < 0 || __builtin_abs(off_x) + __builtin_abs(off_y) >= half) return end;

  const double share = (past + 1.0) / __builtin_abs(along);
  for (size_t plane = 0; plane < end.values.size(); ++plane)
    end.values[plane] -= static_cast<float>((to.values[plane] - from.values[plane]) * share);
  return moved(end, -nearest_int(along_x * share), -nearest_int(along_y * share));
}

int32_t pixel_centres_between(int32_t from_subpixels, int32_t to_subpixels) {
  const auto first_centre = [](int32_t subpixels) {
    return (subpixels + (1 << (subpixel_bits - 1)) - 1) >> subpixel_bits;
  };
  return __builtin_abs(first_centre(to_subpixels) - first_centre(from_subpixels));
}

class ShapeMaker {
 public:
  explicit ShapeMaker(GeometryJob& job)
      : job_(job),
        scratch_(job.scratch),
        corner_count_(job.planned.plan->corners),
        fills_(corner_count_ == 3 && job.state.polygon_mode == VK_POLYGON_MODE_FILL),
        queue_(job, !fills_),
        volume_(clip_volume()) {}

  // False if nothing of the primitive is inside.
  bool add(uint32_t primitive) {
    if (job_.state.line_stipple && !scratch_.continues_line[primitive]) scratch_.stipple_phase = 0;
    ShapeSource source{};
    uint32_t shared_codes = ~0U;
    uint32_t any_codes = 0;
    for (size_t i = 0; i < 3; ++i) {
      source.vertices[i] = scratch_.corners[i][primitive];
      shared_codes &= scratch_.outcodes[source.vertices[i]];
      any_codes |= scratch_.outcodes[source.vertices[i]];
    }
    if ((shared_codes & outcode::reject_if_shared) != 0 || (any_codes & outcode::not_finite) != 0) return false;
    source.provoking_vertex = scratch_.corners[job_.provoking_corner()][primitive];
    if (job_.linkage.writes_shading_rate) source.flags = scratch_.shading_rates[source.provoking_vertex];
    source.id = scratch_.primitive_ids[primitive];
    const uint32_t layer = job_.linkage.writes_layer ? scratch_.layers[source.provoking_vertex] : 0;
    if (layer >= 1U << Primitive::layer_bits) return true;
    if (job_.linkage.writes_viewport) use_viewport(scratch_.viewports[source.provoking_vertex]);
    source.layer_and_viewport = layer | viewport_index_ << Primitive::layer_bits;

    Polygon polygon;
    polygon.count = corner_count_;
    for (uint32_t i = 0; i < corner_count_; ++i) polygon.corners[i] = clip_corner(source.vertices[i], i);
    if (any_codes != 0 || job_.linkage.writes_viewport) clip(polygon, volume_);
    if (polygon.count == 0) return false;

    ScreenPolygon screen;
    to_screen(polygon, screen);
    if (fills_) {
      for (uint32_t i = 2; i < polygon.count; ++i) queue_.add(source, {screen[0], screen[i - 1], screen[i]});
    } else if (corner_count_ == 1) {
      add_point(source, screen[0], source.vertices[0]);
    } else if (corner_count_ == 2) {
      add_line(source, screen[0], screen[1]);
    } else {
      add_unfilled(source, polygon, screen);
    }
    return true;
  }

  void finish() { queue_.flush(); }

 private:
  [[nodiscard]] ClipVolume clip_volume() const {
    return make_clip_volume(job_.state, job_.viewport, fills_ ? ClipSides::at_guard_band : ClipSides::at_viewport,
                            job_.linkage.clip_distance_mask);
  }

  void use_viewport(uint32_t index) {
    if (index >= std::min(job_.state.viewport_count, max_viewports)) index = 0;
    if (index == viewport_index_) return;
    queue_.flush();
    viewport_index_ = index;
    job_.viewport = make_viewport(job_.planned.draw, index, job_.segment.framebuffer.area);
    volume_ = clip_volume();
  }

  [[nodiscard]] ClipCorner clip_corner(uint32_t vertex, uint32_t corner) const {
    ClipCorner result{.weight1 = corner == 1 ? 1.0 : 0.0, .weight2 = corner == 2 ? 1.0 : 0.0};
    for (size_t i = 0; i < 4; ++i) result.position[i] = scratch_.position[i][vertex];
    for (uint32_t i = 0; job_.linkage.clip_distance_mask >> i != 0; ++i) {
      if ((job_.linkage.clip_distance_mask >> i & 1U) != 0) result.distances[i] = scratch_.clip_distances[i][vertex];
    }
    return result;
  }

  void to_screen(const Polygon& polygon, ScreenPolygon& screen) const {
    for (uint32_t first = 0; first < polygon.count; first += base::lane_count) {
      const uint32_t count = std::min(polygon.count - first, base::lane_count);
      std::array<std::array<float, base::lane_count>, 4> position{};
      for (uint32_t lane = 0; lane < count; ++lane) {
        for (size_t i = 0; i < 4; ++i)
          position[i][lane] = static_cast<float>(polygon.corners[first + lane].position[i]);
      }
      const auto [x, y, depth, inverse_w] =
          project(job_.viewport, {load<float>(&position[0]), load<float>(&position[1]), load<float>(&position[2]),
                                  load<float>(&position[3])})
              .screen;
      for (uint32_t lane = 0; lane < count; ++lane) {
        const ClipCorner& corner = polygon.corners[first + lane];
        const float scale = as<float>(inverse_w)[lane];
        screen[first + lane] = {as<int32_t>(x)[lane],
                                as<int32_t>(y)[lane],
                                {scale, static_cast<float>(corner.weight1) * scale,
                                 static_cast<float>(corner.weight2) * scale, as<float>(depth)[lane]}};
      }
    }
  }

  // All three vertices are the same, so the two weights are free to be the point coordinate.
  void add_point(ShapeSource source, ScreenCorner centre, uint32_t vertex) {
    const float size = job_.linkage.writes_point_size ? clamp_size(scratch_.point_sizes[vertex], max_point_size) : 1;
    const int32_t half = nearest_int(size * subpixels_per_pixel / 2);
    source.vertices = {vertex, vertex, vertex};
    centre.values[weight1_plane] = centre.values[weight2_plane] = 0;
    std::array corners = {moved(centre, -half, -half), moved(centre, half, -half), moved(centre, -half, half)};
    corners[1].values[weight1_plane] = corners[2].values[weight2_plane] = centre.values[inverse_w_plane];
    queue_.add(source, corners);
  }

  // The corners always run clockwise, so the first edge of the primitive is the line's direction.
  void add_line(ShapeSource source, ScreenCorner from, ScreenCorner to) {
    const DrawState& state = job_.state;
    const double along_x = to.x_subpixels - from.x_subpixels;
    const double along_y = to.y_subpixels - from.y_subpixels;
    const double length = __builtin_sqrt(along_x * along_x + along_y * along_y);
    if (length == 0) return;
    double width = clamp_size(state.line_width, max_line_width);
    double stipple_steps = length / subpixels_per_pixel;
    int32_t across_x = 0;
    int32_t across_y = 0;
    if (state.line_mode == VK_LINE_RASTERIZATION_MODE_BRESENHAM) {
      std::tie(from, to) = std::pair(before_diamond_centre(from, from, to, nearest_int(width)),
                                     before_diamond_centre(to, from, to, nearest_int(width)));
      if ((to.x_subpixels - from.x_subpixels) * along_x + (to.y_subpixels - from.y_subpixels) * along_y <= 0) return;
      // A whole number of pixels in each column or row of the longer direction.
      const int32_t half = nearest_int(width) << (subpixel_bits - 1);
      if (__builtin_fabs(along_x) >= __builtin_fabs(along_y)) {
        across_y = along_x > 0 ? half : -half;
        stipple_steps = pixel_centres_between(from.x_subpixels, to.x_subpixels);
      } else {
        across_x = along_y > 0 ? -half : half;
        stipple_steps = pixel_centres_between(from.y_subpixels, to.y_subpixels);
      }
      source.flags |= primitive_flag::whole_pixels;
    } else {
      if (state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH) {
        // Half a pixel more on each side and at each end, over which coverage fades.
        width += 1;
        lengthen(from, to, subpixels_per_pixel / 2 / length);
        source.stipple_phase = -0.5F;
        source.flags |= primitive_flag::whole_pixels;
      }
      const double scale = width * subpixels_per_pixel / 2 / length;
      across_x = nearest_int(-along_y * scale);
      across_y = nearest_int(along_x * scale);
    }
    if (state.line_stipple) {
      source.stipple_phase += scratch_.stipple_phase;
      const double period = 16.0 * std::max(state.line_stipple_factor, 1U);
      const double phase = scratch_.stipple_phase + stipple_steps;
      scratch_.stipple_phase = static_cast<float>(phase - period * __builtin_floor(phase / period));
    }
    queue_.add(source,
               {moved(from, -across_x, -across_y), moved(to, -across_x, -across_y), moved(from, across_x, across_y)});
  }

  // The edges or vertices of a polygon take its facing and its depth bias.
  void add_unfilled(ShapeSource source, const Polygon& polygon, ScreenPolygon& screen) {
    std::array<double, 3> normal{};
    float largest_depth = 0;
    for (uint32_t i = 0; i < polygon.count; ++i) {
      const ScreenCorner& a = screen[i];
      const ScreenCorner& b = screen[(i + 1) % polygon.count];
      const double rise = double{b.values[depth_plane]} - a.values[depth_plane];
      normal[0] += rise * (a.y_subpixels + b.y_subpixels);
      normal[1] += rise * (a.x_subpixels + b.x_subpixels);
      normal[2] +=
          static_cast<double>(a.x_subpixels) * b.y_subpixels - static_cast<double>(b.x_subpixels) * a.y_subpixels;
      largest_depth = std::max(largest_depth, __builtin_fabsf(a.values[depth_plane]));
    }
    const bool front = job_.state.front_face == VK_FRONT_FACE_CLOCKWISE ? normal[2] > 0 : normal[2] < 0;
    if ((job_.state.cull_mode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) != 0) return;
    if (!front) source.flags |= primitive_flag::back_facing;
    if (job_.state.depth_bias) {
      const double rise = std::max(__builtin_fabs(normal[0]), __builtin_fabs(normal[1]));
      const double slope = normal[2] == 0 ? 0 : rise / __builtin_fabs(normal[2]) * subpixels_per_pixel;
      const float bias = depth_bias(job_, static_cast<float>(slope), largest_depth)[0];
      for (uint32_t i = 0; i < polygon.count; ++i) screen[i].values[depth_plane] += bias;
    }

    for (uint32_t i = 0; i < polygon.count; ++i) {
      const ClipCorner& corner = polygon.corners[i];
      if (job_.state.polygon_mode == VK_POLYGON_MODE_LINE) {
        add_line(source, screen[i], screen[(i + 1) % polygon.count]);
      } else if (corner.weight1 == 1 || corner.weight2 == 1) {
        add_point(source, screen[i], source.vertices[corner.weight1 == 1 ? 1 : 2]);
      } else if (corner.weight1 == 0 && corner.weight2 == 0) {
        add_point(source, screen[i], source.vertices[0]);
      }
    }
  }

  GeometryJob& job_;
  GeometryScratch& scratch_;
  uint32_t corner_count_;
  bool fills_;
  uint32_t viewport_index_ = 0;
  ShapeQueue queue_;
  ClipVolume volume_;
};

}  // namespace

uint32_t clip_and_set_up(GeometryJob job, uint32_t first_primitive, uint32_t count) {
  ShapeMaker maker(job);
  uint32_t survivors = 0;
  for (uint32_t i = 0; i < count; ++i) survivors += maker.add(first_primitive + i) ? 1 : 0;
  maker.finish();
  return survivors;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

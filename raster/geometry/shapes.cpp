// Clipped triangles become fans; lines and points become parallelograms.
#include <bit>
#include <cfloat>
#include <tuple>

#include "raster/geometry/clip.h"
#include "raster/geometry/project.h"
#include "raster/geometry/shape_queue.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

struct ScreenPolygon {
  uint32_t count;
  bool is_cut;  // Clipping has made a corner.
  std::array<ScreenCorner, max_polygon_corners> corners;
  std::array<CornerWeights, max_polygon_corners> weights;

  [[nodiscard]] bool is_deep() const {
    const auto [farthest, nearest] = std::ranges::minmax(
        std::span(corners).first(count), {}, [](const ScreenCorner& corner) { return corner.values[inverse_w_plane]; });
    return nearest.values[inverse_w_plane] > farthest.values[inverse_w_plane] * largest_plain_w_ratio;
  }
};

int64_t twice_area(const ScreenCorner& a, const ScreenCorner& b, const ScreenCorner& c) {
  return int64_t{b.x_subpixels - a.x_subpixels} * (c.y_subpixels - a.y_subpixels) -
         int64_t{c.x_subpixels - a.x_subpixels} * (b.y_subpixels - a.y_subpixels);
}

int32_t nearest_int(double value) { return static_cast<int32_t>(__builtin_rint(value)); }

// NaN gives the smallest size.
float clamp_size(float size, float largest) { return size > 1 ? std::min(size, largest) : 1; }

// The cut between an infinity and a number lies at the number. A NaN is inside, as its outcode says.
float finite_distance(float distance) {
  return __builtin_isnan(distance) ? 0 : std::clamp(distance, -FLT_MAX, FLT_MAX);
}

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
        queue_(job, !fills_) {}

  // False if nothing of the primitive is inside.
  bool add(uint32_t primitive) {
    if (job_.state.line_stipple && !scratch_.continues_line[primitive]) scratch_.stipple_phase = 0;
    ShapeSource source{};
    uint32_t shared_codes = ~0U;
    uint32_t any_codes = 0;
    for (size_t i = 0; i < 3; ++i) {
      places_[i] = scratch_.corners[i][primitive];
      source.frame.records[i] = job_.record_of(places_[i]);
      source.frame.w[i] = scratch_.position[3][places_[i]];
      shared_codes &= scratch_.outcodes[places_[i]];
      any_codes |= scratch_.outcodes[places_[i]];
    }
    if ((shared_codes & outcode::reject_if_shared) != 0 || (any_codes & outcode::not_finite) != 0) return false;
    const uint32_t provoking = scratch_.corners[job_.provoking_corner()][primitive];
    source.provoking_vertex = job_.record_of(provoking);
    if (job_.linkage.writes_shading_rate) source.flags = scratch_.shading_rates[provoking];
    source.id = scratch_.primitive_ids[primitive];
    const uint32_t layer = job_.linkage.writes_layer ? scratch_.layers[provoking] : 0;
    if (layer >= 1U << Primitive::layer_bits) return true;
    if (job_.linkage.writes_viewport) use_viewport(scratch_.viewports[provoking]);
    source.layer_and_viewport = layer | viewport_index_ << Primitive::layer_bits;

    // Vertices were projected for the first viewport.
    const bool is_whole =
        viewport_index_ == 0 && (any_codes & (fills_ ? outcode::need_clipping : ~outcode::cull_distances)) == 0;
    ScreenPolygon polygon;
    is_whole ? take_projected(polygon) : clip_and_project(polygon);
    if (polygon.count == 0) return false;
    if (corner_count_ == 1) {
      add_point(source, polygon.corners[0], places_[0]);
    } else if (corner_count_ == 2) {
      if (polygon.is_cut || polygon.is_deep()) give_stand_ins(source, polygon);
      add_line(source, polygon.corners[0], polygon.corners[1]);
    } else if (fills_ && !polygon.is_cut) {
      queue_.add(source, {polygon.corners[0], polygon.corners[1], polygon.corners[2]});
    } else {
      add_polygon(source, polygon);
    }
    return true;
  }

  void finish() { queue_.flush(); }

 private:
  void use_viewport(uint32_t index) {
    if (index >= std::min(job_.state.viewport_count, max_viewports)) index = 0;
    if (index == viewport_index_) return;
    queue_.flush();
    viewport_index_ = index;
    job_.viewport = make_viewport(job_.planned.draw, index, job_.segment.framebuffer.area);
  }

  [[nodiscard]] ClipCorner clip_corner(uint32_t vertex, uint32_t corner) const {
    ClipCorner result{.weight1 = corner == 1 ? 1.0 : 0.0, .weight2 = corner == 2 ? 1.0 : 0.0};
    for (size_t i = 0; i < 4; ++i) result.position[i] = scratch_.position[i][vertex];
    for (uint32_t i = 0; job_.linkage.clip_distance_mask >> i != 0; ++i) {
      if ((job_.linkage.clip_distance_mask >> i & 1U) != 0)
        result.distances[i] = finite_distance(scratch_.clip_distances[i][vertex]);
    }
    return result;
  }

  void take_projected(ScreenPolygon& screen) const {
    screen.count = corner_count_;
    screen.is_cut = false;
    for (uint32_t i = 0; i < corner_count_; ++i) {
      const auto [x, y, depth, inverse_w] = scratch_.screen[places_[i]];
      screen.corners[i] = {x, y, {inverse_w, i == 1 ? inverse_w : 0, i == 2 ? inverse_w : 0, depth}};
      screen.weights[i] = {i == 1 ? 1.0 : 0.0, i == 2 ? 1.0 : 0.0};
    }
  }

  void clip_and_project(ScreenPolygon& screen) const {
    Polygon polygon;
    polygon.count = corner_count_;
    for (uint32_t i = 0; i < corner_count_; ++i) polygon.corners[i] = clip_corner(places_[i], i);
    screen.is_cut = clip(
        polygon, make_clip_volume(job_.state, job_.viewport, fills_ ? ClipSides::at_guard_band : ClipSides::at_viewport,
                                  job_.linkage.clip_distance_mask));
    screen.count = polygon.count;
    for (uint32_t first = 0; first < polygon.count; first += base::lane_count) {
      const uint32_t count = std::min(polygon.count - first, base::lane_count);
      Lanes4<float> position = {0.0F, 0.0F, 0.0F, 1.0F};
      F32x16 z_over_w = 0.0F;
      for (uint32_t lane = 0; lane < count; ++lane) {
        const std::array<double, 4>& precise = polygon.corners[first + lane].position;
        for (size_t i = 0; i < 4; ++i) set_lane(position[i], lane, static_cast<float>(precise[i]));
        set_lane(z_over_w, lane, static_cast<float>(precise[2] / precise[3]));
      }
      const auto [x, y, depth, inverse_w] = project(job_.viewport, position, z_over_w).screen;
      for (uint32_t lane = 0; lane < count; ++lane) {
        const ClipCorner& corner = polygon.corners[first + lane];
        const float scale = as<float>(inverse_w)[lane];
        screen.weights[first + lane] = {corner.weight1, corner.weight2};
        screen.corners[first + lane] = {as<int32_t>(x)[lane],
                                        as<int32_t>(y)[lane],
                                        {scale, static_cast<float>(corner.weight1) * scale,
                                         static_cast<float>(corner.weight2) * scale, as<float>(depth)[lane]}};
      }
    }
  }

  void give_stand_ins(ShapeSource& source, ScreenPolygon& polygon) {
    source.frame.records = reframe(job_.linkage, source.frame, std::span(polygon.corners).first(polygon.count),
                                   polygon.weights, job_.segment.arena, scratch_.arena_next);
    source.flags |= primitive_flag::has_stand_ins;
  }

  // All three vertices are the same, so the two weights are free to be the point coordinate.
  void add_point(ShapeSource source, ScreenCorner centre, uint32_t vertex) {
    const float size = job_.linkage.writes_point_size ? clamp_size(scratch_.point_sizes[vertex], max_point_size) : 1;
    const int32_t half = nearest_int(size * subpixels_per_pixel / 2);
    source.frame.records.fill(job_.record_of(vertex));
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
      const auto [x, y] = half_way_across(nearest_int(along_x), nearest_int(along_y), static_cast<float>(width));
      across_x = x[0];
      across_y = y[0];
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

  // The pieces, edges or vertices of a polygon take its facing and its depth bias.
  void add_polygon(ShapeSource source, ScreenPolygon& polygon) {
    const std::span corners = std::span(polygon.corners).first(polygon.count);
    int64_t area = 0;
    for (size_t i = 2; i < corners.size(); ++i) area += twice_area(corners[0], corners[i - 1], corners[i]);
    const bool front = job_.state.front_face == VK_FRONT_FACE_CLOCKWISE ? area > 0 : area < 0;
    if ((job_.state.cull_mode & (front ? VK_CULL_MODE_FRONT_BIT : VK_CULL_MODE_BACK_BIT)) != 0) return;
    if (!front) source.flags |= primitive_flag::back_facing;
    if (job_.state.depth_bias) source.depth_bias = depth_bias_of(corners, area);
    if (!fills_) return add_unfilled(source, polygon);

    give_stand_ins(source, polygon);
    for (size_t i = 2; i < corners.size(); ++i) {
      // Snapping can turn a sliver over, and its neighbours then cover it already.
      if ((twice_area(corners[0], corners[i - 1], corners[i]) > 0) == (area > 0))
        queue_.add(source, {corners[0], corners[i - 1], corners[i]});
    }
  }

  [[nodiscard]] float depth_bias_of(std::span<const ScreenCorner> corners, int64_t area) const {
    std::array<double, 2> rises{};
    float largest_depth = 0;
    for (size_t i = 0; i < corners.size(); ++i) {
      const ScreenCorner& a = corners[i];
      const ScreenCorner& b = corners[(i + 1) % corners.size()];
      const double rise = double{b.values[depth_plane]} - a.values[depth_plane];
      rises[0] += rise * (a.y_subpixels + b.y_subpixels);
      rises[1] += rise * (a.x_subpixels + b.x_subpixels);
      largest_depth = std::max(largest_depth, __builtin_fabsf(a.values[depth_plane]));
    }
    const double rise = std::max(__builtin_fabs(rises[0]), __builtin_fabs(rises[1]));
    const double slope = area == 0 ? 0 : rise / __builtin_fabs(static_cast<double>(area)) * subpixels_per_pixel;
    return depth_bias(job_, static_cast<float>(slope), largest_depth)[0];
  }

  void add_unfilled(ShapeSource source, ScreenPolygon& polygon) {
    for (uint32_t i = 0; i < polygon.count; ++i) polygon.corners[i].values[depth_plane] += source.depth_bias;
    const bool draws_lines = job_.state.polygon_mode == VK_POLYGON_MODE_LINE;
    if (draws_lines && (polygon.is_cut || polygon.is_deep())) give_stand_ins(source, polygon);
    for (uint32_t i = 0; i < polygon.count; ++i) {
      const auto [second, third] = polygon.weights[i];
      if (draws_lines) {
        add_line(source, polygon.corners[i], polygon.corners[(i + 1) % polygon.count]);
      } else if (second == 1 || third == 1) {
        add_point(source, polygon.corners[i], places_[second == 1 ? 1 : 2]);
      } else if (second == 0 && third == 0) {
        add_point(source, polygon.corners[i], places_[0]);
      }
    }
  }

  GeometryJob& job_;
  GeometryScratch& scratch_;
  uint32_t corner_count_;
  bool fills_;
  uint32_t viewport_index_ = 0;
  ShapeQueue queue_;
  std::array<uint32_t, 3> places_{};  // Of the current primitive's vertices.
};

}  // namespace

uint32_t clip_and_set_up(GeometryJob job, uint32_t first_primitive, uint32_t lanes) {
  ShapeMaker maker(job);
  uint32_t survivors = 0;
  for (; lanes != 0; lanes &= lanes - 1) survivors += maker.add(first_primitive + std::countr_zero(lanes)) ? 1 : 0;
  maker.finish();
  return survivors;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// Sixteen shapes at a time: facing, culling, bounds and planes.
#include <bit>

#include "raster/geometry/reframe.h"
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

constexpr int32_t pixel_subpixels = 1 << subpixel_bits;

struct Outline {
  std::array<I32x16, 3> x, y;  // Clockwise, in subpixels.
  F32x16 twice_area;           // Of the corners as given; positive if they are clockwise.
  I32x16 min_x, min_y, max_x, max_y;
  U32x16 flags;
};

TUFF_INLINE Outline make_outline(const ShapeLanes& shapes) {
  const auto& [a, b, c] = shapes.corners;
  const I32x16 x1 = b.x_subpixels - a.x_subpixels;
  const I32x16 y1 = b.y_subpixels - a.y_subpixels;
  const I32x16 x2 = c.x_subpixels - a.x_subpixels;
  const I32x16 y2 = c.y_subpixels - a.y_subpixels;
  // The sign must be exact. Where the float is too small to trust, the wrapped integer product has not overflowed.
  const F32x16 rough = to_float(x1) * to_float(y2) - to_float(x2) * to_float(y1);
  const U32x16 wrapped = as<uint32_t>(x1) * as<uint32_t>(y2) - as<uint32_t>(x2) * as<uint32_t>(y1);

  Outline outline;
  outline.twice_area = select(abs(rough) < 0x1p30F, to_float(as<int32_t>(wrapped)), rough);
  const Mask16 clockwise = outline.twice_area > 0.0F;
  outline.x = {a.x_subpixels, select(clockwise, b.x_subpixels, c.x_subpixels),
               select(clockwise, c.x_subpixels, b.x_subpixels)};
  outline.y = {a.y_subpixels, select(clockwise, b.y_subpixels, c.y_subpixels),
               select(clockwise, c.y_subpixels, b.y_subpixels)};
  return outline;
}

// The pixels that can be covered between the lowest and highest of four coordinates.
TUFF_INLINE void find_pixel_range(const std::array<I32x16, 3>& corners, const I32x16& fourth, bool centres_only,
                                  I32x16& first, I32x16& last) {
  const I32x16 low = min(min(corners[0], corners[1]), min(corners[2], fourth));
  const I32x16 high = max(max(corners[0], corners[1]), max(corners[2], fourth));
  first = (low + (centres_only ? pixel_subpixels / 2 - 1 : 0)) >> int32_t{subpixel_bits};
  last = (high - (centres_only ? pixel_subpixels / 2 : 1)) >> int32_t{subpixel_bits};
}

// Returns the lanes that lay wholly inside already.
TUFF_INLINE Mask16 cut_to(Outline& outline, const Bounds& bounds) {
  const Mask16 inside = (outline.min_x >= bounds.min_x) & (outline.min_y >= bounds.min_y) &
                        (outline.max_x <= bounds.max_x) & (outline.max_y <= bounds.max_y);
  outline.min_x = max(outline.min_x, bounds.min_x);
  outline.min_y = max(outline.min_y, bounds.min_y);
  outline.max_x = min(outline.max_x, bounds.max_x);
  outline.max_y = min(outline.max_y, bounds.max_y);
  outline.flags |= as<uint32_t>(~inside) & primitive_flag::is_cut;
  return inside;
}

TUFF_INLINE uint32_t lanes_with_pixels(const Outline& outline) {
  return to_bits((outline.twice_area != 0.0F) & (outline.min_x <= outline.max_x) & (outline.min_y <= outline.max_y));
}

// For each shape, the pixel centres that it covers in the block at (block_x, block_y). Products wrap harmlessly in
// lanes whose shapes are not that small.
template <size_t EdgeCount>
U32x16 cover_blocks(const Outline& outline, const I32x16& block_x, const I32x16& block_y) {
  const std::array<I32x16, EdgeCount> xs = corners_in_order<EdgeCount>(outline.x);
  const std::array<I32x16, EdgeCount> ys = corners_in_order<EdgeCount>(outline.y);
  const I32x16 centre_x = block_x * pixel_subpixels + pixel_subpixels / 2;
  const I32x16 centre_y = block_y * pixel_subpixels + pixel_subpixels / 2;
  std::array<U32x16, EdgeCount> row;
  std::array<U32x16, EdgeCount> step_x;
  std::array<U32x16, EdgeCount> step_y;
  TUFF_UNROLL for (size_t edge = 0; edge < EdgeCount; ++edge) {
    const I32x16 a = ys[edge] - ys[(edge + 1) % EdgeCount];
    const I32x16 b = xs[(edge + 1) % EdgeCount] - xs[edge];
    const Mask16 top_left = (a > 0) | ((a == 0) & (b > 0));
    row[edge] = as<uint32_t>(a) * as<uint32_t>(centre_x - xs[edge]) +
                as<uint32_t>(b) * as<uint32_t>(centre_y - ys[edge]) + as<uint32_t>(~top_left);
    step_x[edge] = as<uint32_t>(a) << subpixel_bits;
    step_y[edge] = as<uint32_t>(b) << subpixel_bits;
  }
  U32x16 outside = 0U;
  TUFF_UNROLL for (uint32_t y = 0; y < block_size; ++y) {
    std::array<U32x16, EdgeCount> value = row;
    TUFF_UNROLL for (uint32_t x = 0; x < block_size; ++x) {
      U32x16 signs = 0U;
      TUFF_UNROLL for (size_t edge = 0; edge < EdgeCount; ++edge) {
        signs |= value[edge];
        value[edge] += step_x[edge];
      }
      outside |= signs >> 31U << block_lane(x, y);
    }
    TUFF_UNROLL for (size_t edge = 0; edge < EdgeCount; ++edge) row[edge] += step_y[edge];
  }
  return ~outside & all_lanes;
}

// A shape that fits one block is rasterised here, sixteen at once. Returns the lanes that turn out to cover nothing.
template <size_t EdgeCount>
TUFF_INLINE uint32_t cover_small_shapes(const GeometryJob& job, Outline& outline, const Mask16& candidates) {
  const Framebuffer& framebuffer = job.segment.framebuffer;
  const auto block_start = [](const I32x16& first, int32_t part_size, int32_t last_start) {
    return min(min(first & ~1, (first | (part_size - 1)) - (block_size - 1)), last_start);
  };
  const I32x16 block_x = block_start(outline.min_x, tile_size, framebuffer.last_block_x);
  const I32x16 block_y =
      block_start(outline.min_y, job.planned.lets_tiles_be_cut ? band_rows : tile_size, framebuffer.last_block_y);
  const Mask16 small = candidates & (outline.max_x - block_x < block_size) & (outline.max_y - block_y < block_size);
  if (!any(small)) return 0;
  const U32x16 coverage = cover_blocks<EdgeCount>(outline, block_x, block_y);
  outline.flags |= as<uint32_t>(small) & (coverage << 16U | primitive_flag::one_block);
  outline.min_x = select(small, block_x, outline.min_x);
  outline.min_y = select(small, block_y, outline.min_y);
  return to_bits(small & (coverage == 0U));
}

struct PlaneLanes {
  Lanes4<float> at_origin, step_x, step_y;
  F32x16 shear = 0.0F;
};

TUFF_INLINE PlaneLanes make_planes(const ShapeLanes& shapes, const F32x16& twice_area) {
  const auto& [a, b, c] = shapes.corners;
  const F32x16 scale = subpixels_per_pixel / twice_area;
  const F32x16 b_step_x = to_float(c.y_subpixels - a.y_subpixels) * scale;
  const F32x16 b_step_y = to_float(a.x_subpixels - c.x_subpixels) * scale;
  const F32x16 c_step_x = to_float(a.y_subpixels - b.y_subpixels) * scale;
  const F32x16 c_step_y = to_float(b.x_subpixels - a.x_subpixels) * scale;
  PlaneLanes planes;
  TUFF_UNROLL for (size_t plane = 0; plane < 4; ++plane) {
    const F32x16 to_b = b.values[plane] - a.values[plane];
    const F32x16 to_c = c.values[plane] - a.values[plane];
    planes.at_origin[plane] = a.values[plane];
    planes.step_x[plane] = fma(to_b, b_step_x, to_c * c_step_x);
    planes.step_y[plane] = fma(to_b, b_step_y, to_c * c_step_y);
  }
  return planes;
}

// The triangles in which floats would put a varying or a depth more than about a hundredth of a pixel from its place.
// Their error, in pixels, is 2^-24 times the length, the length over the width, and the range of w.
TUFF_INLINE uint32_t imprecise_triangles(const ShapeLanes& shapes, const Outline& outline) {
  const auto extent = [](const std::array<I32x16, 3>& at) {
    return max(max(at[0], at[1]), at[2]) - min(min(at[0], at[1]), at[2]);
  };
  const F32x16 length = to_float(max(extent(outline.x), extent(outline.y)));
  const auto inverse_w = [&](size_t corner) { return shapes.corners[corner].values[inverse_w_plane]; };
  const F32x16 nearest = max(max(inverse_w(0), inverse_w(1)), inverse_w(2));
  const F32x16 farthest = min(min(inverse_w(0), inverse_w(1)), inverse_w(2));
  return to_bits(length * length * length * nearest >
                 abs(outline.twice_area) * farthest * (0x1p17F * subpixels_per_pixel));
}

ScreenCorner corner_in_lane(const CornerLanes& corners, uint32_t lane) {
  const auto& values = corners.values;
  return {corners.x_subpixels[lane],
          corners.y_subpixels[lane],
          {values[0][lane], values[1][lane], values[2][lane], values[3][lane]}};
}

std::array<ScreenCorner, 3> triangle_in_lane(const ShapeLanes& shapes, uint32_t lane) {
  const auto& [a, b, c] = shapes.corners;
  return {corner_in_lane(a, lane), corner_in_lane(b, lane), corner_in_lane(c, lane)};
}

void give_stand_ins(const GeometryJob& job, ShapeLanes& shapes, uint32_t lane) {
  static constexpr std::array<CornerWeights, 3> weights = {{{0, 0}, {1, 0}, {0, 1}}};
  std::array<ScreenCorner, 3> corners = triangle_in_lane(shapes, lane);
  Frame frame;
  for (size_t i = 0; i < 3; ++i) {
    frame.records[i] = shapes.vertices[i][lane];
    frame.w[i] = 1 / corners[i].values[inverse_w_plane];
  }
  frame.records = reframe(job.linkage, frame, corners, weights, job.segment.arena, job.scratch.arena_next);
  for (size_t i = 0; i < 3; ++i) {
    set_lane(shapes.vertices[i], lane, frame.records[i]);
    for (const size_t plane : {weight1_plane, weight2_plane})
      set_lane(shapes.corners[i].values[plane], lane, corners[i].values[plane]);
  }
}

// None for a triangle that is wide enough, or that lies along the x axis already.
float shear_for(double b_x, double b_y, double c_x, double c_y) {
  constexpr double widest_aspect = 16;
  const std::array<std::array<double, 2>, 3> edges = {{{b_x, b_y}, {c_x, c_y}, {c_x - b_x, c_y - b_y}}};
  const auto squared = [](const std::array<double, 2>& edge) { return edge[0] * edge[0] + edge[1] * edge[1]; };
  const std::array<double, 2> longest = std::ranges::max(edges, {}, squared);
  const double twice_area = __builtin_fabs(b_x * c_y - c_x * b_y);
  const bool is_wide = squared(longest) < widest_aspect * twice_area;
  return is_wide || __builtin_fabs(longest[0] * longest[1]) < twice_area ? 0
                                                                         : static_cast<float>(-longest[0] / longest[1]);
}

// Doubles hold the area exactly, and leave enough of two terms that cancel.
void make_precise_planes(const std::array<ScreenCorner, 3>& corners, uint32_t lane, PlaneLanes& planes) {
  const auto& [a, b, c] = corners;
  const double b_x = b.x_subpixels - a.x_subpixels;
  const double b_y = b.y_subpixels - a.y_subpixels;
  const double c_x = c.x_subpixels - a.x_subpixels;
  const double c_y = c.y_subpixels - a.y_subpixels;
  const double scale = subpixels_per_pixel / (b_x * c_y - c_x * b_y);
  const float shear = shear_for(b_x, b_y, c_x, c_y);
  set_lane(planes.shear, lane, shear);
  for (size_t plane = 0; plane < 4; ++plane) {
    const double to_b = double{b.values[plane]} - a.values[plane];
    const double to_c = double{c.values[plane]} - a.values[plane];
    const double step_x = (to_b * c_y - to_c * b_y) * scale;
    const double step_y = (to_c * b_x - to_b * c_x) * scale;
    set_lane(planes.at_origin[plane], lane, a.values[plane]);
    set_lane(planes.step_x[plane], lane, static_cast<float>(step_x));
    set_lane(planes.step_y[plane], lane, static_cast<float>(step_y - shear * step_x));
  }
}

__attribute__((noinline)) void refine_triangles(const GeometryJob& job, ShapeLanes& shapes, uint32_t lanes,
                                                PlaneLanes& planes) {
  for (; lanes != 0; lanes &= lanes - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
    if ((shapes.flags[lane] & primitive_flag::has_stand_ins) == 0) give_stand_ins(job, shapes, lane);
    make_precise_planes(triangle_in_lane(shapes, lane), lane, planes);
  }
}

// Appends the shapes in `lanes` to the arena and to the bin items.
void write_primitives(const GeometryJob& job, const ShapeLanes& shapes, const Outline& outline,
                      const PlaneLanes& planes, uint32_t lanes) {
  GeometryScratch& scratch = job.scratch;
  const U32x16 first_pixel = as<uint32_t>(outline.min_x) | as<uint32_t>(outline.min_y) << 16U;
  const U32x16 last_pixel = as<uint32_t>(outline.max_x) | as<uint32_t>(outline.max_y) << 16U;
  constexpr uint32_t tile_mask = 0x10001U * (max_framebuffer_size / tile_size - 1);
  const base::LaneWords first_tiles = spill(first_pixel >> uint32_t{tile_size_bits} & tile_mask);
  const base::LaneWords last_tiles = spill(last_pixel >> uint32_t{tile_size_bits} & tile_mask);

  // A dropped lane is written too, to a place that is thrown away, which is cheaper than a branch.
  Primitive dropped;
  std::array<std::byte*, base::lane_count> places;
  uint32_t next = scratch.arena_next;
  uint32_t item_count = scratch.bin_item_count;
  TUFF_UNROLL for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
    const uint32_t kept = lanes >> lane & 1U;
    places[lane] = kept != 0 ? job.segment.arena + next : reinterpret_cast<std::byte*>(&dropped);
    scratch.bin_items[item_count] = {next, first_tiles.lane[lane], last_tiles.lane[lane]};
    item_count += kept;
    next += kept * uint32_t{sizeof(Primitive)};
  }
  scratch.arena_next = next;
  scratch.bin_item_count = item_count;

  const auto write_row = [&]<class T>(size_t offset, const Lanes4<T>& words) __attribute__((always_inline)) {
    store_records(words, [&](int lane) { return places[lane] + offset; });
  };
  const auto to_pixels = [](const I32x16& subpixels) { return to_float(subpixels) * (1 / subpixels_per_pixel); };
  const uint32_t binning = job.planned.plan->takes(FastPath::band_binning) ? primitive_flag::may_bin_by_band : 0;
  write_row(offsetof(Primitive, at_origin), planes.at_origin);
  write_row(offsetof(Primitive, step_x), planes.step_x);
  write_row(offsetof(Primitive, step_y), planes.step_y);
  write_row(offsetof(Primitive, origin_x),
            Lanes4<float>{to_pixels(outline.x[0]), to_pixels(outline.y[0]), planes.shear, shapes.stipple_phase});
  write_row(offsetof(Primitive, vertices),
            Lanes4<uint32_t>{shapes.vertices[0], shapes.vertices[1], shapes.vertices[2], shapes.provoking_vertex});
  write_row(offsetof(Primitive, first_pixel), Lanes4<uint32_t>{first_pixel, last_pixel, outline.flags | binning,
                                                               shapes.layer_and_viewport << 16U | job.draw});
  write_row(offsetof(Primitive, x_subpixels),
            Lanes4<int32_t>{outline.x[0], outline.x[1], outline.x[2], as<int32_t>(shapes.id)});
  write_row(offsetof(Primitive, y_subpixels), Lanes4<int32_t>{outline.y[0], outline.y[1], outline.y[2], 0});
}

}  // namespace

F32x16 depth_bias(const GeometryJob& job, const F32x16& slope, const F32x16& largest_depth) {
  const DepthFormat format = job.segment.framebuffer.depth_format;
  // The least difference that is sure to show. For 24 bits that is two codes, since a float near 1 is no finer than
  // one.
  F32x16 resolution = format == DepthFormat::unorm16 ? 1.0F / 65535 : 0x1p-23F;
  const VkDepthBiasRepresentationEXT units = job.state.depth_bias_units;
  if (units == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT) {
    resolution = 1.0F;
  } else if (format == DepthFormat::float32 &&
             units == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT) {
    resolution *= as<float>(as<uint32_t>(largest_depth) & 0x7F800000U);
  } else if (job.state.depth_bias_is_exact || format == DepthFormat::float32) {
    resolution = format == DepthFormat::unorm16 ? 0x1p-16F : 0x1p-24F;
  }
  const F32x16 bias = fma(slope, job.state.depth_bias_slope, resolution * job.state.depth_bias_constant);
  const float limit = job.state.depth_bias_clamp;
  if (limit > 0) return min(bias, limit);
  return limit < 0 ? max(bias, limit) : bias;
}

void set_up_triangles(const GeometryJob& job, ShapeLanes& shapes, uint32_t lanes) {
  const DrawState& state = job.state;
  const bool centres_only = job.planned.plan->samples_centres && job.planned.plan->edge_shift == 0;
  Outline outline = make_outline(shapes);
  const Mask16 back =
      state.front_face == VK_FRONT_FACE_CLOCKWISE ? outline.twice_area < 0.0F : outline.twice_area > 0.0F;
  if ((state.cull_mode & VK_CULL_MODE_BACK_BIT) != 0) lanes &= ~to_bits(back);
  if ((state.cull_mode & VK_CULL_MODE_FRONT_BIT) != 0) lanes &= to_bits(back);
  outline.flags = shapes.flags | (as<uint32_t>(back) & primitive_flag::back_facing);

  find_pixel_range(outline.x, outline.x[0], centres_only, outline.min_x, outline.max_x);
  find_pixel_range(outline.y, outline.y[0], centres_only, outline.min_y, outline.max_y);
  const Mask16 uncut = cut_to(outline, job.viewport.inside);
  lanes &= lanes_with_pixels(outline);
  if (lanes != 0 && job.planned.plan->takes(FastPath::small_shapes))
    lanes &= ~cover_small_shapes<3>(job, outline, uncut & to_mask(lanes));
  if (lanes == 0) return;

  PlaneLanes planes = make_planes(shapes, outline.twice_area);
  const Mask16 is_piece = (shapes.flags & primitive_flag::has_stand_ins) != 0U;
  if (const uint32_t refined = lanes & (imprecise_triangles(shapes, outline) | to_bits(is_piece)); refined != 0) {
    refine_triangles(job, shapes, refined, planes);
    outline.flags |= as<uint32_t>(to_mask(refined)) & primitive_flag::has_stand_ins;
  }
  if (state.depth_bias) {
    const auto size = [&](size_t corner) { return abs(shapes.corners[corner].values[depth_plane]); };
    const F32x16& step_x = planes.step_x[depth_plane];
    const F32x16 slope = max(abs(step_x), abs(fma(step_x, planes.shear, planes.step_y[depth_plane])));
    planes.at_origin[depth_plane] +=
        select(is_piece, shapes.depth_bias, depth_bias(job, slope, max(max(size(0), size(1)), size(2))));
  }
  write_primitives(job, shapes, outline, planes, lanes);
}

void set_up_parallelograms(const GeometryJob& job, const ShapeLanes& shapes, uint32_t lanes) {
  const bool centres_only = job.planned.plan->samples_centres && job.planned.plan->edge_shift == 0;
  Outline outline = make_outline(shapes);
  outline.flags = shapes.flags | primitive_flag::parallelogram;
  find_pixel_range(outline.x, outline.x[1] + outline.x[2] - outline.x[0], centres_only, outline.min_x, outline.max_x);
  find_pixel_range(outline.y, outline.y[1] + outline.y[2] - outline.y[0], centres_only, outline.min_y, outline.max_y);
  const Mask16 uncut = cut_to(outline, job.viewport.inside);
  lanes &= lanes_with_pixels(outline);
  if (lanes != 0 && job.planned.plan->takes(FastPath::small_shapes))
    lanes &= ~cover_small_shapes<4>(job, outline, uncut & to_mask(lanes));
  if (lanes != 0) write_primitives(job, shapes, outline, make_planes(shapes, outline.twice_area), lanes);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// Sixteen shapes at a time: facing, culling, bounds and planes.
#include "raster/binning/primitive.h"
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
  return inside;
}

TUFF_INLINE uint32_t lanes_with_pixels(const Outline& outline) {
  return to_bits((outline.twice_area != 0.0F) & (outline.min_x <= outline.max_x) & (outline.min_y <= outline.max_y));
}

// For each triangle, the pixel centres that it covers in the block at (block_x, block_y). Products wrap harmlessly in
// lanes whose triangles are not that small.
U32x16 cover_blocks(const Outline& outline, const I32x16& block_x, const I32x16& block_y) {
  const I32x16 centre_x = block_x * pixel_subpixels + pixel_subpixels / 2;
  const I32x16 centre_y = block_y * pixel_subpixels + pixel_subpixels / 2;
  std::array<U32x16, 3> row;
  std::array<U32x16, 3> step_x;
  std::array<U32x16, 3> step_y;
  TUFF_UNROLL for (size_t edge = 0; edge < 3; ++edge) {
    const I32x16 a = outline.y[edge] - outline.y[(edge + 1) % 3];
    const I32x16 b = outline.x[(edge + 1) % 3] - outline.x[edge];
    const Mask16 top_left = (a > 0) | ((a == 0) & (b > 0));
    row[edge] = as<uint32_t>(a) * as<uint32_t>(centre_x - outline.x[edge]) +
                as<uint32_t>(b) * as<uint32_t>(centre_y - outline.y[edge]) + as<uint32_t>(~top_left);
    step_x[edge] = as<uint32_t>(a) << subpixel_bits;
    step_y[edge] = as<uint32_t>(b) << subpixel_bits;
  }
  U32x16 outside = 0U;
  TUFF_UNROLL for (uint32_t y = 0; y < block_size; ++y) {
    std::array<U32x16, 3> value = row;
    TUFF_UNROLL for (uint32_t x = 0; x < block_size; ++x) {
      outside |= (value[0] | value[1] | value[2]) >> 31U << block_lane(x, y);
      TUFF_UNROLL for (size_t edge = 0; edge < 3; ++edge) value[edge] += step_x[edge];
    }
    TUFF_UNROLL for (size_t edge = 0; edge < 3; ++edge) row[edge] += step_y[edge];
  }
  return ~outside & all_lanes;
}

// A triangle that fits one block is rasterised here, sixteen at once. Returns the lanes that turn out to cover nothing.
TUFF_INLINE uint32_t cover_small_triangles(const Framebuffer& framebuffer, Outline& outline, const Mask16& candidates) {
  const auto block_start = [](const I32x16& first, int32_t last_start) {
    return min(min(first & ~1, (first | (tile_size - 1)) - (block_size - 1)), last_start);
  };
  const I32x16 block_x = block_start(outline.min_x, framebuffer.last_block_x);
  const I32x16 block_y = block_start(outline.min_y, framebuffer.last_block_y);
  const Mask16 small = candidates & (outline.max_x - block_x < block_size) & (outline.max_y - block_y < block_size);
  if (!any(small)) return 0;
  const U32x16 coverage = cover_blocks(outline, block_x, block_y);
  outline.flags |= as<uint32_t>(small) & (coverage << 16U | primitive_flag::one_block);
  outline.min_x = select(small, block_x, outline.min_x);
  outline.min_y = select(small, block_y, outline.min_y);
  return to_bits(small & (coverage == 0U));
}

struct PlaneLanes {
  Lanes4<float> at_origin, step_x, step_y;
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
  const auto record = [&](const U32x16& vertex) { return vertex * job.linkage.record_bytes() + scratch.first_record; };
  const auto to_pixels = [](const I32x16& subpixels) { return to_float(subpixels) * (1 / subpixels_per_pixel); };
  write_row(offsetof(Primitive, at_origin), planes.at_origin);
  write_row(offsetof(Primitive, step_x), planes.step_x);
  write_row(offsetof(Primitive, step_y), planes.step_y);
  write_row(offsetof(Primitive, origin_x),
            Lanes4<float>{to_pixels(outline.x[0]), to_pixels(outline.y[0]), shapes.w1, shapes.w2});
  write_row(offsetof(Primitive, vertices),
            Lanes4<uint32_t>{record(shapes.vertices[0]), record(shapes.vertices[1]), record(shapes.vertices[2]),
                             record(shapes.provoking_vertex)});
  write_row(offsetof(Primitive, first_pixel),
            Lanes4<uint32_t>{first_pixel, last_pixel, outline.flags, shapes.layer_and_viewport << 16U | job.draw});
  write_row(offsetof(Primitive, x_subpixels),
            Lanes4<int32_t>{outline.x[0], outline.x[1], outline.x[2], as<int32_t>(shapes.id)});
  write_row(offsetof(Primitive, y_subpixels),
            Lanes4<int32_t>{outline.y[0], outline.y[1], outline.y[2], as<int32_t>(shapes.stipple_phase)});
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

void set_up_triangles(const GeometryJob& job, const ShapeLanes& shapes, uint32_t lanes) {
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
  // Such a triangle's block need not be aligned, as fragments of several pixels must be.
  if (lanes != 0 && centres_only && !job.planned.plan->coarsens)
    lanes &= ~cover_small_triangles(job.segment.framebuffer, outline, uncut & to_mask(lanes));
  if (lanes == 0) return;

  PlaneLanes planes = make_planes(shapes, outline.twice_area);
  if (state.depth_bias) {
    const auto size = [&](size_t corner) { return abs(shapes.corners[corner].values[depth_plane]); };
    const F32x16 slope = max(abs(planes.step_x[depth_plane]), abs(planes.step_y[depth_plane]));
    planes.at_origin[depth_plane] += depth_bias(job, slope, max(max(size(0), size(1)), size(2)));
  }
  write_primitives(job, shapes, outline, planes, lanes);
}

void set_up_parallelograms(const GeometryJob& job, const ShapeLanes& shapes, uint32_t lanes) {
  const bool centres_only = job.planned.plan->samples_centres && job.planned.plan->edge_shift == 0;
  Outline outline = make_outline(shapes);
  outline.flags = shapes.flags | primitive_flag::parallelogram;
  find_pixel_range(outline.x, outline.x[1] + outline.x[2] - outline.x[0], centres_only, outline.min_x, outline.max_x);
  find_pixel_range(outline.y, outline.y[1] + outline.y[2] - outline.y[0], centres_only, outline.min_y, outline.max_y);
  cut_to(outline, job.viewport.inside);
  lanes &= lanes_with_pixels(outline);
  if (lanes != 0) write_primitives(job, shapes, outline, make_planes(shapes, outline.twice_area), lanes);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

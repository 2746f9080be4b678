// What happens to whole primitives after the last shader stage: queries, transform feedback, culling and set-up.
#include <bit>

#include "base/values/integer_math.h"
#include "raster/binning/primitive.h"
#include "raster/geometry/assemble.h"
#include "raster/geometry/compact_records.h"
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Up to sixteen primitives from `first`, which set-up takes straight from the vertex arrays unless they need clipping.
template <uint32_t Corners>
class PrimitiveLanes {
 public:
  PrimitiveLanes(const GeometryJob& job, uint32_t first) : job_(job), scratch_(job.scratch), first_(first) {}

  // Returns how many survive clipping.
  TUFF_INLINE uint32_t process() {
    U32x16 shared_codes = ~0U;
    U32x16 any_codes = 0U;
    TUFF_UNROLL for (size_t corner = 0; corner < Corners; ++corner) {
      const U32x16 codes = from_each_lane<uint32_t>([&](int lane) { return scratch_.outcodes[places(corner)[lane]]; });
      shared_codes &= codes;
      any_codes |= codes;
    }
    uint32_t lanes =
        first_lanes(scratch_.primitive_count - first_) & to_bits((shared_codes & outcode::reject_if_shared) == 0U);
    if (lanes == 0) return 0;
    load_corners();

    // Filled triangles are cut to the viewport later, by their bounds.
    uint32_t general =
        lanes & to_bits((any_codes & (Corners == 3 ? outcode::need_clipping : ~outcode::cull_distances)) != 0U);
    if constexpr (Corners == 2) general |= lanes & deep_lines();
    lanes &= ~general;
    auto survivors = static_cast<uint32_t>(std::popcount(lanes));
    lanes &= load_shared_values();
    if constexpr (Corners == 1) widen_points();
    if constexpr (Corners == 2) widen_lines();

    // Runs of the two kinds take turns, which keeps the primitives in order.
    while ((lanes | general) != 0) {
      const uint32_t run = lanes & ((general & -general) - 1);
      if (run != 0) Corners == 3 ? set_up_triangles(job_, shapes_, run) : set_up_parallelograms(job_, shapes_, run);
      lanes &= ~run;
      if (general == 0) break;
      const uint32_t general_run = general & ((lanes & -lanes) - 1);
      survivors += clip_and_set_up(job_, first_, general_run);
      general &= ~general_run;
    }
    return survivors;
  }

 private:
  [[nodiscard]] TUFF_INLINE const uint32_t* places(size_t corner) const { return &scratch_.corners[corner][first_]; }
  [[nodiscard]] TUFF_INLINE U32x16 gather_from(const void* words, size_t corner) const {
    return gather(words, load<uint32_t>(places(corner)) * 4U);
  }

  TUFF_INLINE void load_corners() {
    TUFF_UNROLL for (size_t corner = 0; corner < Corners; ++corner) {
      const auto [x, y, depth, inverse_w] =
          load_records<float>([&](int lane) { return &scratch_.screen[places(corner)[lane]]; });
      const F32x16 zero = 0.0F;
      shapes_.corners[corner] = {as<int32_t>(x),
                                 as<int32_t>(y),
                                 {inverse_w, corner == 1 ? inverse_w : zero, corner == 2 ? inverse_w : zero, depth}};
    }
  }

  [[nodiscard]] TUFF_INLINE uint32_t deep_lines() const {
    const F32x16& from = shapes_.corners[0].values[inverse_w_plane];
    const F32x16& to = shapes_.corners[1].values[inverse_w_plane];
    return to_bits(max(from, to) > min(from, to) * largest_plain_w_ratio);
  }

  // Returns the lanes whose layer can exist.
  TUFF_INLINE uint32_t load_shared_values() {
    const Linkage& linkage = job_.linkage;
    const size_t provoking = job_.provoking_corner();
    TUFF_UNROLL for (size_t corner = 0; corner < 3; ++corner) shapes_.vertices[corner] =
        job_.record_of(load<uint32_t>(places(corner)));
    shapes_.provoking_vertex = job_.record_of(load<uint32_t>(places(provoking)));
    shapes_.flags = linkage.writes_shading_rate ? gather_from(scratch_.shading_rates.data(), provoking) : U32x16(0U);
    shapes_.id = load<uint32_t>(&scratch_.primitive_ids[first_]);
    shapes_.stipple_phase = shapes_.depth_bias = 0.0F;
    shapes_.layer_and_viewport = linkage.writes_layer ? gather_from(scratch_.layers.data(), provoking) : U32x16(0U);
    return to_bits(shapes_.layer_and_viewport < (1U << Primitive::layer_bits));
  }

  static TUFF_INLINE CornerLanes moved(CornerLanes corner, const I32x16& x_subpixels, const I32x16& y_subpixels) {
    corner.x_subpixels += x_subpixels;
    corner.y_subpixels += y_subpixels;
    return corner;
  }

  TUFF_INLINE void widen_points() {
    const F32x16 sizes = job_.linkage.writes_point_size ? as<float>(gather_from(scratch_.point_sizes.data(), 0)) : 1.0F;
    const I32x16 half = round_to_int(clamp(sizes, 1.0F, max_point_size) * (subpixels_per_pixel / 2));
    const CornerLanes centre = shapes_.corners[0];
    shapes_.corners = {moved(centre, -half, -half), moved(centre, half, -half), moved(centre, -half, half)};
    shapes_.corners[1].values[weight1_plane] = shapes_.corners[2].values[weight2_plane] =
        centre.values[inverse_w_plane];
  }

  // A line of no length has no area either, so set-up drops it.
  TUFF_INLINE void widen_lines() {
    const CornerLanes from = shapes_.corners[0];
    const CornerLanes to = shapes_.corners[1];
    const auto [x, y] = half_way_across(to.x_subpixels - from.x_subpixels, to.y_subpixels - from.y_subpixels,
                                        clamp(F32x16(job_.state.line_width), 1.0F, max_line_width));
    shapes_.corners = {moved(from, -x, -y), moved(to, -x, -y), moved(from, x, y)};
  }

  const GeometryJob& job_;
  const GeometryScratch& scratch_;
  uint32_t first_;
  ShapeLanes shapes_;
};

uint32_t process_primitives(const GeometryJob& job) {
  const FragmentPlan& plan = *job.planned.plan;
  const uint32_t count = job.scratch.primitive_count;
  uint32_t survivors = 0;
  for (uint32_t first = 0; first < count; first += base::lane_count) {
    if (!plan.takes(FastPath::vector_set_up)) {
      survivors += clip_and_set_up(job, first, first_lanes(count - first));
    } else if (plan.corners == 3) {
      survivors += PrimitiveLanes<3>(job, first).process();
    } else {
      survivors +=
          plan.corners == 2 ? PrimitiveLanes<2>(job, first).process() : PrimitiveLanes<1>(job, first).process();
    }
  }
  return survivors;
}

}  // namespace

void finish_primitives(const GeometryJob& job, SlotRows vertices, uint32_t stream) {
  GeometryScratch& scratch = job.scratch;
  const Draw& draw = job.planned.draw;
  if (scratch.primitive_count == 0) return;
  if (draw.primitive_queries != nullptr) {
    if (auto* generated = draw.primitive_queries->streams[stream].generated) *generated += scratch.primitive_count;
  }
  if (draw.feedback != nullptr) {
    const std::array<const uint32_t*, 3> corners = {scratch.corners[0].data(), scratch.corners[1].data(),
                                                    scratch.corners[2].data()};
    scratch.captured->add(draw, stream, vertices, std::span(corners).first(job.planned.plan->corners),
                          scratch.primitive_count);
  }
  if (stream != job.state.rasterization_stream) return;
  if (draw.statistics != nullptr) draw.statistics->clipping_invocations += scratch.primitive_count;
  if (job.state.rasterizer_discard) return;

  // The vertex records were written at the arena's end. Those of idle lanes lie past them, where primitives come next.
  scratch.first_record = scratch.arena_next;
  scratch.arena_next += base::align_up(scratch.vertex_count * job.linkage.record_bytes(), 64);
  pad_primitives(scratch, job.linkage.has_primitive_outputs ? 4 : 3);
  const uint32_t first_item = scratch.bin_item_count;
  const uint32_t survivors = process_primitives(job);
  if (job.planned.plan->takes(FastPath::compact_records))
    compact_records(job.segment.arena, job.linkage.record_bytes(), first_item, scratch);
  if (draw.statistics != nullptr) draw.statistics->clipping_primitives += survivors;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// What happens to whole primitives after the last shader stage: queries, transform feedback, culling and set-up.
#include <bit>

#include "base/integer_math.h"
#include "raster/binning/primitive.h"
#include "raster/geometry/assemble.h"
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Up to sixteen triangles from `first`. Returns how many survive clipping.
uint32_t process_triangles(const GeometryJob& job, uint32_t first) {
  const GeometryScratch& scratch = job.scratch;
  const uint32_t count = std::min(scratch.primitive_count - first, base::lane_count);
  std::array<U32x16, 3> codes;
  TUFF_UNROLL for (size_t corner = 0; corner < 3; ++corner) {
    codes[corner] =
        from_each_lane<uint32_t>([&](int lane) { return scratch.outcodes[scratch.corners[corner][first + lane]]; });
  }
  uint32_t lanes = first_lanes(count) & to_bits((codes[0] & codes[1] & codes[2] & outcode::reject_if_shared) == 0U);
  if (lanes == 0) return 0;
  if ((lanes & to_bits(((codes[0] | codes[1] | codes[2]) & outcode::need_clipping) != 0U)) != 0) {
    return clip_and_set_up(job, first, count);
  }
  const auto survivors = static_cast<uint32_t>(std::popcount(lanes));

  ShapeLanes shapes;
  TUFF_UNROLL for (size_t corner = 0; corner < 3; ++corner) {
    const uint32_t* vertices = &scratch.corners[corner][first];
    const auto [x, y, depth, inverse_w] =
        load_records<float>([&](int lane) { return &scratch.screen[vertices[lane]]; });
    const F32x16 zero = 0.0F;
    shapes.corners[corner] = {as<int32_t>(x),
                              as<int32_t>(y),
                              {inverse_w, corner == 1 ? inverse_w : zero, corner == 2 ? inverse_w : zero, depth}};
    shapes.vertices[corner] = load<uint32_t>(vertices);
  }
  shapes.provoking_vertex = load<uint32_t>(&scratch.corners[job.provoking_corner()][first]);
  shapes.flags =
      job.linkage.writes_shading_rate ? gather(scratch.shading_rates.data(), shapes.provoking_vertex * 4U) : U32x16(0U);
  shapes.id = load<uint32_t>(&scratch.primitive_ids[first]);
  shapes.stipple_phase = 0.0F;
  shapes.w1 = shapes.w2 = 1.0F;
  if (job.linkage.has_linear) {
    shapes.w1 = as<float>(gather(scratch.position[3].data(), shapes.vertices[1] * 4U));
    shapes.w2 = as<float>(gather(scratch.position[3].data(), shapes.vertices[2] * 4U));
  }
  shapes.layer_and_viewport = 0U;
  if (job.linkage.writes_layer) {
    shapes.layer_and_viewport = gather(scratch.layers.data(), shapes.provoking_vertex * 4U);
    lanes &= to_bits(shapes.layer_and_viewport < (1U << Primitive::layer_bits));
  }
  set_up_triangles(job, shapes, lanes);
  return survivors;
}

uint32_t process_primitives(const GeometryJob& job) {
  const bool plain_triangles =
      job.planned.plan->corners == 3 && job.state.polygon_mode == VK_POLYGON_MODE_FILL && !job.linkage.writes_viewport;
  if (!plain_triangles) return clip_and_set_up(job, 0, job.scratch.primitive_count);
  uint32_t survivors = 0;
  for (uint32_t first = 0; first < job.scratch.primitive_count; first += base::lane_count) {
    survivors += process_triangles(job, first);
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
  const uint32_t survivors = process_primitives(job);
  if (draw.statistics != nullptr) draw.statistics->clipping_primitives += survivors;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// The geometry step for one batch: assemble, shade, then cull and set up.
#include <bit>

#include "raster/binning/primitive.h"
#include "raster/geometry/assemble.h"
#include "raster/geometry/stages.h"
#include "raster/geometry/topology.h"
#include "raster/kernels.h"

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
  shapes.provoking_vertex = shapes.vertices[job.state.provoking_vertex_last ? 2 : 0];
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
  const bool plain_triangles = describe(job.state.topology).corners == 3 &&
                               job.state.polygon_mode == VK_POLYGON_MODE_FILL && !job.linkage.writes_viewport;
  if (!plain_triangles) return clip_and_set_up(job, 0, job.scratch.primitive_count);
  uint32_t survivors = 0;
  for (uint32_t first = 0; first < job.scratch.primitive_count; first += base::lane_count) {
    survivors += process_triangles(job, first);
  }
  return survivors;
}

void run_pieces(const Segment& segment, std::span<const Piece> pieces, GeometryScratch& scratch) {
  const PlannedDraw& planned = segment.draws[pieces[0].draw];
  const DrawState& state = *planned.draw.state;
  const GeometryJob job = {segment,
                           planned,
                           state,
                           *planned.linkage,
                           scratch,
                           pieces[0].draw,
                           make_viewport(state, 0, segment.framebuffer.area)};
  assemble(planned.draw, pieces, scratch);
  shade_vertices(job);
  const uint32_t survivors = state.rasterizer_discard ? 0 : process_primitives(job);
  if (Statistics* statistics = planned.draw.statistics) {
    statistics->input_primitives += scratch.primitive_count;
    statistics->vertex_invocations += scratch.vertex_count;
    statistics->clipping_invocations += scratch.primitive_count;
    statistics->clipping_primitives += survivors;
  }
}

}  // namespace

void run_batch(const Segment& segment, const Batch& batch, GeometryScratch& scratch) {
  const Piece* const end = segment.pieces.data() + batch.first_piece + batch.piece_count;
  for (const Piece* first = end - batch.piece_count; first != end;) {
    const Piece* last = first + 1;
    while (last != end && last->draw == first->draw) ++last;
    run_pieces(segment, {first, last}, scratch);
    first = last;
  }
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

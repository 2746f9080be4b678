// Runs the vertex shader on the assembled vertices.
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {

VertexOutlet::VertexOutlet(const GeometryJob& job, const base::Program& program, const SlotList& passed_on)
    : job_(job),
      passed_on_(passed_on),
      is_rasterised_(&program == &job.linkage.programs.last() && !job.state.rasterizer_discard) {
  for (const uint32_t slot : passed_on) job.scratch.outputs[slot] = {};
  if (!is_rasterised_) return;
  for (const uint32_t slot : job.linkage.unwritten) job.scratch.outputs[slot] = {};
}

void VertexOutlet::take(uint32_t first_place) const {
  GeometryScratch& scratch = job_.scratch;
  for (const uint32_t slot : passed_on_)
    store(&scratch.stages.passed_on[slot][first_place], load_words(scratch.outputs[slot]));
  if (is_rasterised_) keep_vertices(job_, scratch.outputs, first_place);
}

void shade_vertices(const GeometryJob& job) {
  GeometryScratch& scratch = job.scratch;
  const Draw& draw = job.planned.draw;
  const VertexFetcher fetcher(draw, job.linkage);
  const VertexOutlet outlet(job, *draw.programs.vertex, job.linkage.stages.from_vertex);
  const auto index_offset = static_cast<uint32_t>(draw.index_bytes != 0 ? draw.vertex_offset : 0);

  base::Invocation invocation = make_invocation(job);
  invocation.base_vertex = draw.index_bytes != 0 ? draw.vertex_offset : static_cast<int32_t>(draw.first);
  invocation.base_instance = draw.first_instance;
  for (uint32_t first = 0; first < scratch.vertex_count; first += base::lane_count) {
    const U32x16 vertex_indices = load<uint32_t>(&scratch.vertex_indices[first]) + index_offset;
    const U32x16 instances = load<uint32_t>(&scratch.instances[first]);
    fetcher.fetch(vertex_indices, instances, scratch.inputs.data());
    store(&scratch.inputs[base::slot::vertex_index], vertex_indices);
    store(&scratch.inputs[base::slot::instance_index], instances + draw.first_instance);

    invocation.running_lanes = invocation.live_lanes = first_lanes(scratch.vertex_count - first);
    scratch.shader_calls->call(*draw.programs.vertex, invocation);
    outlet.take(first);
  }
  if (draw.statistics != nullptr) draw.statistics->vertex_invocations += scratch.vertex_count;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

#include "base/integer_math.h"
#include "raster/geometry/project.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

namespace slot = base::slot;

TUFF_INLINE U32x16 bit_if(const Mask16& condition, uint32_t bit) { return as<uint32_t>(condition) & bit; }

TUFF_INLINE U32x16 view_volume_outcodes(const Lanes4<float>& position, const DrawState& state) {
  const auto& [x, y, z, w] = position;
  U32x16 codes = bit_if(x < -w, 1) | bit_if(x > w, 2) | bit_if(y < -w, 4) | bit_if(y > w, 8);
  if (state.clips_depth()) {
    codes |=
        bit_if(z < (state.depth_negative_one_to_one ? -w : F32x16(0.0F)), outcode::near) | bit_if(z > w, outcode::far);
  }
  // A finite number times zero is zero; an infinity or a NaN gives NaN.
  const F32x16 zero_if_finite = x * 0.0F + y * 0.0F + z * 0.0F + w * 0.0F;
  return codes | bit_if(zero_if_finite != 0.0F, outcode::not_finite);
}

U32x16 keep_distances(const GeometryJob& job, uint32_t first) {
  GeometryScratch& scratch = job.scratch;
  U32x16 codes = 0U;
  for (uint32_t i = 0; i < base::max_clip_distances; ++i) {
    if ((job.linkage.clip_distance_mask >> i & 1U) != 0) {
      const F32x16 distance = load_floats(scratch.outputs[slot::clip_distance + i]);
      store(&scratch.clip_distances[i][first], distance);
      codes |= bit_if(distance < 0.0F, 1U << (outcode::first_clip_distance + i));
    }
    if ((job.linkage.cull_distance_mask >> i & 1U) != 0) {
      const F32x16 distance = load_floats(scratch.outputs[slot::cull_distance + i]);
      codes |= bit_if(distance < 0.0F, 1U << (outcode::first_cull_distance + i));
    }
  }
  return codes;
}

// Keeps what clipping and set-up need of the sixteen vertices just shaded.
void keep_positions(const GeometryJob& job, uint32_t first) {
  GeometryScratch& scratch = job.scratch;
  const Linkage& linkage = job.linkage;
  Lanes4<float> position;
  TUFF_UNROLL for (uint32_t i = 0; i < 4; ++i) {
    position[i] = load_floats(scratch.outputs[slot::position + i]);
    store(&scratch.position[i][first], position[i]);
  }
  const Projected projected = project(job.viewport, position);
  store_records(projected.screen, [&](int lane) { return &scratch.screen[first + lane]; });

  U32x16 codes = view_volume_outcodes(position, job.state) | bit_if(~projected.in_guard_band, outcode::guard_band);
  if ((linkage.clip_distance_mask | linkage.cull_distance_mask) != 0) codes |= keep_distances(job, first);
  store(&scratch.outcodes[first], codes);
  if (linkage.writes_point_size) store(&scratch.point_sizes[first], load_floats(scratch.outputs[slot::point_size]));
  if (linkage.writes_layer) store(&scratch.layers[first], load_words(scratch.outputs[slot::layer]));
  if (linkage.writes_viewport) store(&scratch.viewports[first], load_words(scratch.outputs[slot::viewport_index]));
}

void write_records(const GeometryJob& job, uint32_t first) {
  const size_t record_bytes = job.linkage.record_bytes();
  std::byte* records = job.segment.arena + job.scratch.first_record + first * record_bytes;
  for (uint32_t group = 0; group < job.linkage.group_count; ++group, records += group_bytes) {
    const base::LaneWords* slots = &job.scratch.outputs[job.linkage.group_first_slots[group]];
    store_records<uint32_t>({load_words(slots[0]), load_words(slots[1]), load_words(slots[2]), load_words(slots[3])},
                            [&](int lane) { return records + lane * record_bytes; });
  }
}

}  // namespace

void shade_vertices(const GeometryJob& job) {
  GeometryScratch& scratch = job.scratch;
  const Draw& draw = job.planned.draw;
  const VertexFetcher fetcher(draw, job.linkage.attribute_mask);
  const auto index_offset = static_cast<uint32_t>(draw.index_bytes != 0 ? draw.vertex_offset : 0);
  for (uint32_t i = 0; i < job.linkage.unwritten_count; ++i) scratch.outputs[job.linkage.unwritten_slots[i]] = {};

  base::Invocation invocation;
  invocation.tables = job.segment.tables;
  invocation.bindings = draw.bindings;
  invocation.view_index = draw.state->vertex_view_is_device ? 0 : job.planned.view_index;
  invocation.draw_index = draw.draw_index;
  invocation.base_vertex = draw.index_bytes != 0 ? draw.vertex_offset : static_cast<int32_t>(draw.first);
  invocation.base_instance = draw.first_instance;
  invocation.inputs = scratch.inputs.data();
  invocation.outputs = scratch.outputs.data();

  // The records of idle lanes land past the end, where primitives are written next.
  scratch.first_record = scratch.arena_next;
  scratch.arena_next += base::align_up(scratch.vertex_count * job.linkage.record_bytes(), 64);
  for (uint32_t first = 0; first < scratch.vertex_count; first += base::lane_count) {
    const U32x16 vertex_indices = load<uint32_t>(&scratch.vertex_indices[first]) + index_offset;
    const U32x16 instances = load<uint32_t>(&scratch.instances[first]);
    fetcher.fetch(vertex_indices, instances, scratch.inputs.data());
    store(&scratch.inputs[slot::vertex_index], vertex_indices);
    store(&scratch.inputs[slot::instance_index], instances + draw.first_instance);
    invocation.running_lanes = invocation.live_lanes = first_lanes(scratch.vertex_count - first);
    draw.vertex->entry(&invocation);
    keep_positions(job, first);
    write_records(job, first);
  }
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

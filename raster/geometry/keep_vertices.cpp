// Keeps what clipping, set-up and the fragment shader need of the last stage's vertices.
#include "raster/binning/primitive.h"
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

U32x16 keep_distances(const GeometryJob& job, SlotRows outputs, uint32_t first) {
  GeometryScratch& scratch = job.scratch;
  U32x16 codes = 0U;
  for (uint32_t i = 0; i < base::max_clip_distances; ++i) {
    if ((job.linkage.clip_distance_mask >> i & 1U) != 0) {
      const F32x16 distance = load<float>(outputs[slot::clip_distance + i]);
      store(&scratch.clip_distances[i][first], distance);
      codes |= bit_if(distance < 0.0F, 1U << (outcode::first_clip_distance + i));
    }
    if ((job.linkage.cull_distance_mask >> i & 1U) != 0) {
      const F32x16 distance = load<float>(outputs[slot::cull_distance + i]);
      codes |= bit_if(distance < 0.0F, 1U << (outcode::first_cull_distance + i));
    }
  }
  return codes;
}

void keep_positions(const GeometryJob& job, SlotRows outputs, uint32_t first) {
  GeometryScratch& scratch = job.scratch;
  const Linkage& linkage = job.linkage;
  Lanes4<float> position;
  TUFF_UNROLL for (uint32_t i = 0; i < 4; ++i) {
    position[i] = load<float>(outputs[slot::position + i]);
    store(&scratch.position[i][first], position[i]);
  }
  const Projected projected = project(job.viewport, position, position[2] / position[3]);
  store_records(projected.screen, [&](int lane) { return &scratch.screen[first + lane]; });

  U32x16 codes = view_volume_outcodes(position, job.state) | bit_if(~projected.in_guard_band, outcode::guard_band);
  if ((linkage.clip_distance_mask | linkage.cull_distance_mask) != 0) codes |= keep_distances(job, outputs, first);
  store(&scratch.outcodes[first], codes);
  if (linkage.writes_point_size) store(&scratch.point_sizes[first], load<float>(outputs[slot::point_size]));
}

void write_records(const GeometryJob& job, SlotRows outputs, uint32_t first) {
  const Linkage& linkage = job.linkage;
  const uint32_t group_count = linkage.group_count;
  size_t record_bytes = linkage.record_bytes();
  std::byte* records = job.segment.arena + job.scratch.arena_next + first * record_bytes;
  F32x16 largest = 0.0F;
  for (uint32_t group = 0; group < group_count; ++group, records += group_bytes) {
    __asm__("" : "+r"(record_bytes));  // Or the compiler keeps sixteen pointers, most of them on the stack.
    const uint32_t first_slot = linkage.group_first_slots[group];
    const uint32_t interpolated = linkage.interpolated_components[group];
    const auto word = [&](uint32_t i) { return load<uint32_t>(outputs[first_slot + i]); };
    const Lanes4<uint32_t> words = {word(0), word(1), word(2), word(3)};
    store_records(words, [&](int lane) { return records + lane * record_bytes; });
    TUFF_UNROLL for (uint32_t i = 0; i < 4; ++i) {
      if ((interpolated >> i & 1U) != 0) largest = max(abs(as<float>(words[i])), largest);
    }
  }
  job.scratch.has_extreme_varyings |= any(largest >= least_extreme_varying);
}

}  // namespace

void keep_vertices(const GeometryJob& job, SlotRows outputs, uint32_t first_place) {
  keep_positions(job, outputs, first_place);
  keep_provoking_vertices(job, outputs, first_place);
}

void keep_provoking_vertices(const GeometryJob& job, SlotRows outputs, uint32_t first_place) {
  GeometryScratch& scratch = job.scratch;
  const Linkage& linkage = job.linkage;
  if (linkage.writes_layer) store(&scratch.layers[first_place], load<uint32_t>(outputs[slot::layer]));
  if (linkage.writes_viewport) store(&scratch.viewports[first_place], load<uint32_t>(outputs[slot::viewport_index]));
  if (linkage.writes_shading_rate) {
    store(&scratch.shading_rates[first_place], (load<uint32_t>(outputs[slot::shading_rate]) & 0xFU)
                                                   << primitive_flag::shading_rate_shift);
  }
  write_records(job, outputs, first_place);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// One thread's working memory for the geometry step. It holds the part of a batch that belongs to one draw.
#pragma once

#include "compute/shader_calls.h"
#include "raster/segment.h"
#include "raster/stages/tessellator.h"

namespace tuff::compute {
class WorkgroupRunner;
}  // namespace tuff::compute

namespace tuff::raster {

inline constexpr uint32_t max_batch_vertices = 3 * max_batch_primitives;
inline constexpr uint32_t place_table_size = 4096;
inline constexpr uint32_t frustum_plane_count = 6;
inline constexpr uint32_t max_polygon_corners = 3 + frustum_plane_count + base::max_clip_distances;

// Vectors may run this far past the last entry.
template <class T, uint32_t Count>
using PaddedArray = std::array<T, Count + base::lane_count>;
template <class T>
using PerVertex = PaddedArray<T, max_batch_vertices>;

struct ScreenVertex {
  int32_t x_subpixels, y_subpixels;
  float depth, inverse_w;
};

// What a vertex lies outside of.
namespace outcode {
inline constexpr uint32_t sides = 0xF;
inline constexpr uint32_t near = 1U << 4;
inline constexpr uint32_t far = 1U << 5;
inline constexpr uint32_t guard_band = 1U << 6;  // Also a vertex behind the eye, which cannot be projected.
inline constexpr uint32_t not_finite = 1U << 7;
inline constexpr uint32_t first_clip_distance = 8;
inline constexpr uint32_t first_cull_distance = first_clip_distance + base::max_clip_distances;
inline constexpr uint32_t cull_distances = 0xFFU << first_cull_distance;

inline constexpr uint32_t reject_if_shared = ~(guard_band | not_finite);
inline constexpr uint32_t need_clipping = ~(sides | cull_distances);
}  // namespace outcode

// A vertex from a geometry shader.
struct EmittedVertex {
  uint16_t place;
  uint8_t stream;
  bool starts_strip;
};

// What only the other stages use. Its pages cost nothing until then.
struct StageScratch {
  std::array<PerVertex<uint32_t>, base::slot::count> passed_on;  // By a vertex or an evaluation shader.

  base::PatchSlots patch_inputs, patch_outputs;
  std::array<std::byte, sizeof(PatchShape)> tessellated_shape;  // Of the patch below, which is often needed again.
  TessellatedPatch tessellated;
  std::array<uint16_t, TessellatedPatch::most_vertices> tessellated_places;
  PerVertex<float> tess_u, tess_v;

  base::PrimitiveSlots primitive_inputs;
  std::array<PaddedArray<uint32_t, max_batch_primitives>, base::slot::count> emitted_words;
  std::array<EmittedVertex, max_batch_primitives> emitted;  // Each invocation has room for its most.
  std::array<uint32_t, max_batch_primitives> emitted_counts, input_ids;

  base::MeshSlots mesh;
};

struct GeometryScratch {
  compute::WorkgroupRunner* runner;
  compute::ShaderCalls* shader_calls;
  CapturedPrimitives* captured;
  std::array<base::LaneWords, base::slot::count> inputs, outputs;

  // Filled by assembly. Primitives name their corners by place in the vertex arrays.
  uint32_t vertex_count, primitive_count;
  PerVertex<uint32_t> vertex_indices, instances;
  std::array<PaddedArray<uint32_t, max_batch_primitives>, base::max_primitive_vertices> corners;
  PaddedArray<uint32_t, max_batch_primitives> primitive_ids;
  std::array<bool, max_batch_primitives> continues_line;  // A strip's stipple runs on from the line before.
  std::array<uint16_t, place_table_size> places;

  // Filled by vertex shading.
  uint32_t first_record;
  bool has_extreme_varyings;  // For the whole batch.
  alignas(64) PerVertex<ScreenVertex> screen;
  std::array<PerVertex<float>, 4> position;
  PerVertex<uint32_t> outcodes, layers, viewports, shading_rates;
  PerVertex<float> point_sizes;
  std::array<PerVertex<float>, base::max_clip_distances> clip_distances;

  // Filled by set-up, for the whole batch.
  uint32_t arena_next;
  float stipple_phase;
  uint32_t bin_item_count;
  PaddedArray<BinItem, max_batch_primitives * max_polygon_corners> bin_items;

  StageScratch stages;
  std::array<std::byte, base::readable_slack_bytes> slack;
};

}  // namespace tuff::raster

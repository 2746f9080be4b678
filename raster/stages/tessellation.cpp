// The two tessellation shaders. Each call works on one patch, so what it reads of the patch stays scalar.
#include <cstring>

#include "compute/workgroup.h"
#include "raster/geometry/assemble.h"
#include "raster/geometry/stages.h"
#include "raster/geometry/topology.h"
#include "raster/stages/stored_results.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

void store_patch(const GeometryJob& job, uint32_t id, std::byte* record) {
  const StageLinks& links = job.linkage.stages;
  const base::PatchSlots& outputs = job.scratch.stages.patch_outputs;
  const PatchShape shape =
      make_patch_shape(links.tessellation, job.state.domain_origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT,
                       load_scalar<std::array<float, 6>>(&outputs.per_patch[base::slot::tess_level_outer]));
  store_scalar(record, StoredPatch{shape, count_primitives(shape), id});
  auto* words = reinterpret_cast<uint32_t*>(record + sizeof(StoredPatch));
  for (const uint32_t slot : links.patch_inputs) *words++ = outputs.per_patch[slot];
  for (const uint32_t slot : links.evaluation_inputs)
    words = std::copy_n(outputs.per_vertex[slot].begin(), links.patch_vertices, words);
}

// Rows are moved whole. What lands past the patch's vertices is never used.
void load_patch(const StageLinks& links, const std::byte* record, base::PatchSlots& inputs) {
  const auto* words = reinterpret_cast<const uint32_t*>(record + sizeof(StoredPatch));
  for (const uint32_t slot : links.patch_inputs) inputs.per_patch[slot] = *words++;
  for (const uint32_t slot : links.evaluation_inputs) {
    std::memcpy(&inputs.per_vertex[slot], words, sizeof(inputs.per_vertex[slot]));
    words += links.patch_vertices;
  }
}

const TessellatedPatch& tessellated(const PatchShape& shape, StageScratch& stages) {
  if (!(load_scalar<PatchShape>(&stages.tessellated_shape) == shape)) {
    tessellate(shape, stages.tessellated);
    store_scalar(&stages.tessellated_shape, shape);
  }
  return stages.tessellated;
}

struct TessCoords {
  const float* u;
  const float* v;
  uint32_t count;
};

// Adds the piece's primitives to the scratch, and gives the vertices that they use.
TessCoords add_primitives(const TessellatedPatch& patch, const Piece& piece, GeometryScratch& scratch) {
  const uint32_t first = scratch.primitive_count;
  const uint32_t first_place = scratch.vertex_count;
  scratch.primitive_count += piece.primitive_count;
  std::fill_n(&scratch.primitive_ids[first], piece.primitive_count, piece.strip.first_id);
  std::fill_n(&scratch.continues_line[first], piece.primitive_count, false);
  if (piece.primitive_count == patch.primitive_count) {
    using Places = VectorOf<uint16_t, 2 * base::lane_count>::Type;
    for (size_t corner = 0; corner < 3; ++corner) {
      for (uint32_t i = 0; i < piece.primitive_count; i += base::lane_count) {
        const auto places = load_scalar<Places>(&patch.corners[corner][i]);
        store(&scratch.corners[corner][first + i],
              from_each_lane<uint32_t>([&](int lane) { return places[lane]; }) + first_place);
      }
    }
    return {patch.u.data(), patch.v.data(), patch.vertex_count};
  }

  StageScratch& stages = scratch.stages;
  constexpr uint16_t unplaced = 0xFFFF;
  std::fill_n(stages.tessellated_places.begin(), patch.vertex_count, unplaced);
  uint16_t count = 0;
  for (uint32_t i = 0; i < piece.primitive_count; ++i) {
    for (size_t corner = 0; corner < 3; ++corner) {
      const uint16_t vertex = patch.corners[corner][piece.first_primitive + i];
      uint16_t& place = stages.tessellated_places[vertex];
      if (place == unplaced) {
        stages.tess_u[count] = patch.u[vertex];
        stages.tess_v[count] = patch.v[vertex];
        place = count++;
      }
      scratch.corners[corner][first + i] = first_place + place;
    }
  }
  return {stages.tess_u.data(), stages.tess_v.data(), count};
}

}  // namespace

void run_control_shader(const GeometryJob& job, const Piece& patches, std::byte* records) {
  GeometryScratch& scratch = job.scratch;
  StageScratch& stages = scratch.stages;
  const StageLinks& links = job.linkage.stages;
  const uint32_t patch_size = patch_size_of(job.state);

  // As a list of points, each distinct vertex is shaded once.
  Piece points = patches;
  points.first_primitive *= patch_size;
  points.primitive_count *= patch_size;
  assemble(job.planned.draw, VK_PRIMITIVE_TOPOLOGY_POINT_LIST, {&points, 1}, scratch);
  shade_vertices(job);

  base::Invocation invocation = make_invocation(job);
  invocation.shared_inputs = &stages.patch_inputs;
  invocation.shared_outputs = &stages.patch_outputs;
  invocation.patch_vertices = patch_size;
  scratch.runner->prepare(*job.linkage.programs.control, invocation, links.patch_vertices);

  const uint32_t count = patches.primitive_count * patches.instance_count;
  for (uint32_t patch = 0; patch < count; ++patch, records += stored_patch_bytes(links)) {
    const uint32_t* places = &scratch.corners[0][patch * patch_size];
    for (const uint32_t slot : links.from_vertex) {
      for (uint32_t i = 0; i < patch_size; ++i)
        stages.patch_inputs.per_vertex[slot][i] = stages.passed_on[slot][places[i]];
    }
    stages.patch_outputs.per_patch = {};
    for (const uint32_t slot : links.control_outputs) stages.patch_outputs.per_vertex[slot] = {};

    const uint32_t id = patches.strip.first_id + patches.first_primitive + patch % patches.primitive_count;
    scratch.runner->change_invocations([&](base::Invocation& call) { call.patch_id = id; });
    scratch.runner->run({});
    store_patch(job, id, records);
  }
  if (Statistics* statistics = job.planned.draw.statistics) statistics->control_patches += count;
}

void evaluate_patches(const GeometryJob& job, std::span<const Piece> pieces) {
  GeometryScratch& scratch = job.scratch;
  const StageLinks& links = job.linkage.stages;
  const base::Program& program = *job.linkage.programs.evaluation;
  const VertexOutlet outlet(job, program, links.from_evaluation);
  const bool is_barycentric = tessellated_corners({links.tessellation.domain}) == 3 &&
                              links.tessellation.domain != base::TessellationModes::Domain::quads;

  base::Invocation invocation = make_invocation(job);
  invocation.shared_inputs = &scratch.stages.patch_inputs;
  invocation.patch_vertices = links.patch_vertices;
  scratch.vertex_count = scratch.primitive_count = 0;
  for (const Piece& piece : pieces) {
    const std::byte* record = job.segment.stage_results + piece.strip.first_position;
    load_patch(links, record, scratch.stages.patch_inputs);
    const TessCoords coords =
        add_primitives(tessellated(load_scalar<StoredPatch>(record).shape, scratch.stages), piece, scratch);

    invocation.patch_id = piece.strip.first_id;
    for (uint32_t first = 0; first < coords.count; first += base::lane_count) {
      const F32x16 u = load<float>(coords.u + first);
      const F32x16 v = load<float>(coords.v + first);
      store(&scratch.inputs[base::slot::tess_coord], u);
      store(&scratch.inputs[base::slot::tess_coord + 1], v);
      store(&scratch.inputs[base::slot::tess_coord + 2], is_barycentric ? 1.0F - u - v : F32x16(0.0F));
      invocation.running_lanes = invocation.live_lanes = first_lanes(coords.count - first);
      scratch.shader_calls->call(program, invocation);
      outlet.take(scratch.vertex_count + first);
    }
    scratch.vertex_count += coords.count;
  }
  if (Statistics* statistics = job.planned.draw.statistics) statistics->evaluation_invocations += scratch.vertex_count;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

// Task and mesh shaders. Each mesh workgroup's primitives are set up as soon as it ends.
#include <cstring>

#include "compute/workgroup.h"
#include "raster/geometry/stages.h"
#include "raster/stages/stored_results.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

void clear_rows(std::array<base::MeshSlots::Row, base::slot::count>& rows, const SlotList& slots, uint32_t count) {
  for (const uint32_t slot : slots) {
    for (uint32_t first = 0; first < count; first += base::lane_count) store(&rows[slot][first], U32x16(0U));
  }
}

// Gives each primitive a provoking vertex of its own: the real one, with the primitive's outputs written over it.
void keep_primitive_outputs(const GeometryJob& job, uint32_t primitive_count, uint32_t first_place) {
  GeometryScratch& scratch = job.scratch;
  const base::MeshSlots& mesh = scratch.stages.mesh;
  const uint32_t corner = job.state.provoking_vertex_last ? job.planned.plan->corners - 1 : 0;
  for (uint32_t first = 0; first < primitive_count; first += base::lane_count) {
    const U32x16 vertices = load<uint32_t>(&mesh.per_primitive[base::slot::primitive_indices + corner][first]);
    const U32x16 offsets = min(vertices, base::max_mesh_elements - 1) * 4U;
    for (const Varying& varying : std::span(job.linkage.varyings).first(job.linkage.varying_count)) {
      if (varying.mode != base::SlotUse::flat) continue;
      for (uint32_t slot = varying.first_slot; slot < varying.first_slot + 4U; ++slot) {
        if (is_used(job.linkage.programs.mesh->info.outputs[slot])) {
          store(&scratch.outputs[slot], gather(mesh.per_vertex[slot].data(), offsets));
        } else {
          scratch.outputs[slot] = {};
        }
      }
    }
    for (const uint32_t slot : job.linkage.stages.from_primitives)
      store(&scratch.outputs[slot], load<uint32_t>(&mesh.per_primitive[slot][first]));
    keep_provoking_vertices(job, scratch.outputs, first_place + first);
  }
}

// Leaves out the primitives that are culled, and those that name a vertex which the mesh does not have.
void assemble_mesh(const GeometryJob& job, uint32_t vertex_count, uint32_t primitive_count) {
  GeometryScratch& scratch = job.scratch;
  const auto& rows = scratch.stages.mesh.per_primitive;
  const base::SlotUses& written = job.linkage.programs.mesh->info.group_outputs;
  const bool culls = is_used(written[base::slot::cull_primitive]);
  const bool writes_id = is_used(written[base::slot::primitive_id]);
  std::array<const uint32_t*, 3> indices;
  for (uint32_t corner = 0; corner < 3; ++corner) {
    indices[corner] = rows[base::slot::primitive_indices + std::min(corner, job.planned.plan->corners - 1)].data();
  }

  uint32_t count = 0;
  for (uint32_t i = 0; i < primitive_count; ++i) {
    for (uint32_t corner = 0; corner < 3; ++corner) scratch.corners[corner][count] = indices[corner][i];
    scratch.corners[3][count] = vertex_count + i;
    scratch.primitive_ids[count] = writes_id ? rows[base::slot::primitive_id][i] : i;
    const bool is_whole = std::max({indices[0][i], indices[1][i], indices[2][i]}) < vertex_count;
    count += is_whole && !(culls && rows[base::slot::cull_primitive][i] != 0) ? 1 : 0;
  }
  std::fill_n(scratch.continues_line.begin(), count, false);
  scratch.primitive_count = count;
}

void finish_mesh(const GeometryJob& job) {
  GeometryScratch& scratch = job.scratch;
  const base::MeshSlots& mesh = scratch.stages.mesh;
  const base::ShaderInfo& info = job.linkage.programs.mesh->info;
  const uint32_t vertex_count = std::min(mesh.counts[0], info.output_vertices);
  const uint32_t primitive_count = std::min(mesh.counts[1], info.output_primitives);
  const PrimitiveQueries* queries = job.planned.draw.primitive_queries;
  if (queries != nullptr && queries->from_meshes != nullptr) *queries->from_meshes += primitive_count;

  assemble_mesh(job, vertex_count, primitive_count);
  if (scratch.primitive_count == 0) return;
  const SlotRows vertices = mesh.per_vertex;
  if (!job.state.rasterizer_discard) {
    for (uint32_t first = 0; first < vertex_count; first += base::lane_count)
      keep_vertices(job, vertices.from(first), first);
    if (job.linkage.has_primitive_outputs) keep_primitive_outputs(job, primitive_count, vertex_count);
  }
  scratch.vertex_count = vertex_count + (job.linkage.has_primitive_outputs ? primitive_count : 0);
  finish_primitives(job, vertices, 0);
}

}  // namespace

void run_task_shader(const GeometryJob& job, const Piece& groups, std::byte* records) {
  const Draw& draw = job.planned.draw;
  compute::WorkgroupRunner& runner = *job.scratch.runner;
  base::Invocation invocation = make_invocation(job);
  invocation.workgroup_count = draw.group_count;
  runner.prepare(*draw.programs.task, invocation);

  const uint32_t record_bytes = stored_task_bytes(draw.programs);
  std::memset(records, 0, size_t{record_bytes} * groups.primitive_count);
  for (uint32_t i = 0; i < groups.primitive_count; ++i, records += record_bytes) {
    runner.change_invocations([&](base::Invocation& call) {
      call.shared_outputs = &reinterpret_cast<StoredTask*>(records)->group_count;
      call.payload = records + sizeof(StoredTask);
    });
    runner.run(compute::workgroup_id_at(groups.first_primitive + i, draw.group_count));
  }
  if (draw.statistics != nullptr)
    draw.statistics->task_invocations += groups.primitive_count * draw.programs.task->info.workgroup_invocations();
}

void run_mesh_shader(const GeometryJob& job, const Piece& groups) {
  const Draw& draw = job.planned.draw;
  const base::ShaderInfo& info = draw.programs.mesh->info;
  base::MeshSlots& mesh = job.scratch.stages.mesh;
  std::byte* task = job.segment.stage_results + groups.strip.first_position;
  base::Invocation invocation = make_invocation(job);
  invocation.workgroup_count = reinterpret_cast<const StoredTask*>(task)->group_count;
  invocation.payload = task + sizeof(StoredTask);
  invocation.shared_outputs = &mesh;
  job.scratch.runner->prepare(*draw.programs.mesh, invocation);

  for (uint32_t i = 0; i < groups.primitive_count; ++i) {
    mesh.counts = {};
    clear_rows(mesh.per_vertex, job.linkage.stages.from_last, info.output_vertices);
    clear_rows(mesh.per_primitive, job.linkage.stages.from_primitives, info.output_primitives);
    job.scratch.runner->run(compute::workgroup_id_at(groups.first_primitive + i, invocation.workgroup_count));
    finish_mesh(job);
  }
  if (draw.statistics != nullptr)
    draw.statistics->mesh_invocations += groups.primitive_count * info.workgroup_invocations();
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

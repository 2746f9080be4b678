// The geometry step for one batch: each draw's part of it goes through that draw's stages.
#include "raster/geometry/assemble.h"
#include "raster/geometry/stages.h"
#include "raster/kernels.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

GeometryJob make_job(const Segment& segment, const PlannedDraw& planned, GeometryScratch& scratch) {
  const DrawState& state = *planned.draw.state;
  const auto draw = static_cast<uint32_t>(&planned - segment.draws.data());
  return {segment,
          planned,
          state,
          *planned.linkage,
          scratch,
          draw,
          make_viewport(planned.draw, 0, segment.framebuffer.area)};
}

void run_pieces(const GeometryJob& job, std::span<const Piece> pieces) {
  const GraphicsPrograms& programs = job.linkage.programs;
  if (programs.mesh != nullptr) {
    for (const Piece& piece : pieces) run_mesh_shader(job, piece);
    return;
  }
  if (programs.evaluation != nullptr) {
    evaluate_patches(job, pieces);
  } else {
    const bool is_assembled = job.planned.plan->takes(FastPath::list_assembly) && pieces.size() == 1 &&
                              assemble_list(job.planned.draw, pieces[0], job.scratch);
    if (!is_assembled) assemble(job.planned.draw, job.state.topology, pieces, job.scratch);
    shade_vertices(job);
  }
  if (programs.geometry != nullptr) {
    run_geometry_shader(job, pieces[0].first_invocation, pieces[0].invocation_count);
  } else {
    finish_primitives(job, job.scratch.stages.passed_on, 0);
  }
}

}  // namespace

void run_batch(const Segment& segment, const Batch& batch, GeometryScratch& scratch) {
  const Piece* const end = segment.pieces.data() + batch.first_piece + batch.piece_count;
  for (const Piece* first = end - batch.piece_count; first != end;) {
    const Piece* last = first + 1;
    while (last != end && last->draw == first->draw && last->first_invocation == first->first_invocation) ++last;
    run_pieces(make_job(segment, segment.draws[first->draw], scratch), {first, last});
    first = last;
  }
}

void run_ahead(const Segment& segment, const PlannedDraw& planned, const Piece& piece, std::byte* records,
               GeometryScratch& scratch) {
  const GeometryJob job = make_job(segment, planned, scratch);
  planned.draw.programs.task != nullptr ? run_task_shader(job, piece, records)
                                        : run_control_shader(job, piece, records);
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

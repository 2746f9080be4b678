// What control and task shaders leave for the batches that go on from them. Each record starts with one of these, and
// is named by its offset in Segment::stage_results.
#pragma once

#include "base/values/integer_math.h"
#include "raster/plan/stage_links.h"
#include "raster/stages/tessellator.h"

namespace tuff::raster {

// After it come the words of StageLinks::patch_inputs, and then a row for each of `evaluation_inputs`.
struct StoredPatch {
  PatchShape shape;
  uint32_t primitive_count;
  uint32_t id;
};

inline uint32_t stored_patch_bytes(const StageLinks& links) {
  return sizeof(StoredPatch) +
         sizeof(uint32_t) * (links.patch_inputs.size() + links.evaluation_inputs.size() * links.patch_vertices);
}

// After it comes the payload.
struct alignas(16) StoredTask {
  base::MeshGroupCount group_count;
};

// It has room for what either shader takes the payload to be, so that neither reaches another task's.
inline uint32_t stored_task_bytes(const GraphicsPrograms& programs) {
  const uint32_t written = programs.task != nullptr ? programs.task->info.payload_bytes : 0;
  return base::align_up<uint32_t>(sizeof(StoredTask) + std::max(written, programs.mesh->info.payload_bytes), 64);
}

}  // namespace tuff::raster

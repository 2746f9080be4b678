// The work between two flushes of a render pass, as the kernels see it: draws, cut into pieces, grouped into batches.
#pragma once

#include <vector>

#include "raster/binning/bins.h"
#include "raster/geometry/strips.h"
#include "raster/plan/fragment_plan.h"
#include "raster/stages/feedback.h"

namespace tuff::raster {

inline constexpr uint32_t max_batch_primitives = 1024;

// One view of a draw.
struct PlannedDraw {
  Draw draw;
  const Linkage* linkage = nullptr;
  const FragmentPlan* plan = nullptr;
  uint32_t view_index = 0;
};

struct AttachmentClear {
  uint32_t attachment;
  Element element;
  Bounds area;
  uint32_t first_layer, layer_count;
};

// What one thread does in the geometry step. A clear is a batch with no pieces.
struct Batch {
  uint32_t first_piece = 0;
  uint32_t piece_count = 0;
  uint32_t load = 0;  // Its primitives, and a charge for each draw.
  uint32_t most_arena_bytes = 0;
  bool has_extreme_varyings = false;
  AttachmentClear clear{};
  Bins bins;
  CapturedPrimitives captured;
};

struct Segment {
  const base::DeviceTables* tables = nullptr;
  std::byte* arena = nullptr;
  std::byte* stage_results = nullptr;    // See stages/stored_results.h.
  FastPaths allowed_paths, taken_paths;  // These two outlast the segment.
  Framebuffer framebuffer;
  // One bit for each attachment: what the tiles do before and after this segment's batches.
  uint32_t clears = 0;
  uint32_t resolves = 0;
  uint32_t kept_in_tile = 0;  // These never reach their images.

  bool batches_run_in_turn = false;   // A stippled strip was cut, and its pattern must carry over.
  bool has_extreme_varyings = false;  // Some are infinite, or so large that a difference of two could be.

  std::vector<PlannedDraw> draws;
  std::vector<Piece> pieces;
  std::vector<Batch> batches;       // Kept between segments for their memory; only the first few are in use.
  std::vector<Bounds> batch_tiles;  // One for each batch in use, apart from them so that a tile scans them quickly.
};

}  // namespace tuff::raster

// The work between two flushes of a render pass, as the kernels see it: draws, cut into pieces, grouped into batches.
#pragma once

#include <vector>

#include "raster/binning/bins.h"
#include "raster/geometry/strips.h"
#include "raster/plan/fragment_plan.h"
#include "raster/stages/feedback.h"

namespace tuff::raster {

inline constexpr uint32_t max_batch_primitives = 1024;
inline constexpr size_t max_segment_draws = 8192;
inline constexpr size_t max_segment_linkages = 1024;
inline constexpr size_t max_segment_batches = 1024;

// One view of a draw.
struct PlannedDraw {
  Draw draw;
  const Linkage* linkage = nullptr;
  const FragmentPlan* plan = nullptr;
  uint32_t view_index = 0;
  // Its results are the same if threads share a tile by bands of rows or by layers. Set-up then keeps each block that
  // it covers within a band.
  bool lets_tiles_be_cut = false;
};

inline constexpr int32_t band_rows = 16;

// What one thread draws at once.
struct TilePart {
  int32_t x = 0, y = 0;  // In tiles.
  int32_t first_row = 0, last_row = tile_size - 1;
  uint32_t first_layer = 0, last_layer = UINT32_MAX;

  [[nodiscard]] bool has_layer(uint32_t layer) const { return layer >= first_layer && layer <= last_layer; }
  [[nodiscard]] bool is_whole() const {
    return last_row - first_row == tile_size - 1 && first_layer == 0 && last_layer == UINT32_MAX;
  }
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
  bool cuts_stippled_strip = false;  // The pattern must then carry over from one batch to the next.
  AttachmentClear clear{};
  Bins bins;
  CapturedPrimitives captured;
};

struct Segment {
  const base::DeviceTables* tables = nullptr;
  std::byte* arena = nullptr;
  std::byte* stage_results = nullptr;  // See stages/stored_results.h.
  Framebuffer framebuffer;
  // One bit for each attachment: what the tiles do before and after this segment's batches.
  uint32_t clears = 0;
  uint32_t resolves = 0;
  uint32_t kept_in_tile = 0;  // These never reach their images.

  bool may_cut_tiles = false;         // There are too few of them for the threads.
  bool has_extreme_varyings = false;  // Some are infinite, or so large that a difference of two could be.

  // The first batches may run while the last are planned, so none of these moves unless those have ended.
  std::vector<Linkage> linkages;
  std::vector<FragmentPlan> plans;
  std::vector<PlannedDraw> draws;
  std::vector<Piece> pieces;
  std::vector<Batch> batches;       // Kept between segments for their memory; only the first few are in use.
  std::vector<Bounds> batch_tiles;  // One for each batch in use, apart from them so that a tile scans them quickly.
};

}  // namespace tuff::raster

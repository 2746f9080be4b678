// Every shortcut that the renderer takes. Each gives the same bits as the general path, on a condition that is stated
// once, in fast_paths.cpp. A test can forbid any of them and compare.
#pragma once

#include <cstdint>

namespace tuff::raster {

enum class FastPath : uint8_t {
  // For a pass.
  fused_clears,  // A tile is cleared just before it is drawn on.
  tile_memory,   // An attachment lives in the thread's own memory.
  cut_tiles,     // Threads share a tile, by bands of rows or by layers.
  shared_plans,  // A draw uses the plan of the one before.

  // For a draw.
  list_assembly,    // The vertices of an indexed list are found sixteen indices at once.
  vector_set_up,    // Primitives that need no clipping are set up straight from the vertex arrays, sixteen at once.
  compact_records,  // Where few primitives survive set-up, the records of the other vertices are dropped.
  band_binning,     // A long, thin one goes only to the tiles along it.
  centre_walk,      // Coverage and tests run over many blocks at once.
  small_shapes,     // A primitive that fits one block is rasterised in set-up.
  compact_edges,    // Primitives a few blocks across are covered sixteen at once.
  early_tests,      // Depth and stencil are tested before the shader, although it does not ask for that.
  early_rejection,  // Samples that a late depth test is sure to fail are not shaded.
  depth_alone,      // The test before the shader is one compare.
  byte_stencil,     // The stencil test before the shader takes a block as one vector of bytes.
  late_depth,       // The test after the shader is one compare.
  coarse_depth,     // Blocks that are wholly hidden are skipped.
  coarse_update,    // The draw lowers the bounds by which they are.
  visibility,       // Only what stays in front is shaded, after a run of draws.
  pixel_packing,    // Single pixels, not quads, fill a call.
  waiting_calls,    // A call waits for later ones of its draw, to be made with them.
  block_list,       // A primitive's blocks are shaded together.
  quad_stream,      // The quads of small primitives fill calls in order, with no record of the samples that wait.
  shade_once,       // One call gives a primitive's only colour.

  // For an attachment of a draw.
  format_writer,  // A kernel for the format's kind and size writes it.
  alpha_blend,    // The blend needs no choice of factors.
  extreme_alpha,  // Calls that are wholly opaque are stored, and those that are wholly transparent are dropped.

  count
};

class FastPaths {
 public:
  static constexpr FastPaths all() { return FastPaths(bit(FastPath::count) - 1); }
  constexpr FastPaths() = default;

  [[nodiscard]] constexpr bool has(FastPath path) const { return (bits_ & bit(path)) != 0; }
  [[nodiscard]] constexpr FastPaths without(FastPath path) const { return FastPaths(bits_ & ~bit(path)); }
  constexpr void add(FastPath path) { bits_ |= bit(path); }
  constexpr void add(FastPaths paths) { bits_ |= paths.bits_; }

 private:
  constexpr explicit FastPaths(uint32_t bits) : bits_(bits) {}
  static constexpr uint32_t bit(FastPath path) { return 1U << static_cast<uint32_t>(path); }

  uint32_t bits_ = 0;
};

struct Draw;
struct FragmentPlan;
struct Framebuffer;
struct Linkage;
struct PlannedDraw;

// Whether the clears of the pass must be in memory before this draw runs.
bool needs_clears_in_memory(const Draw& draw, const Framebuffer& framebuffer, FastPaths allowed);
// The attachments that a segment may keep in tile memory, if it is the last and still has these `clears` to do.
uint32_t attachments_kept_in_tile(const Framebuffer& framebuffer, uint32_t clears, FastPaths allowed);
bool may_share_plan(const PlannedDraw& previous, const Draw& draw, const Linkage& linkage, FastPaths allowed);
// Completes a plan that so far says what the draw must do.
void choose_fast_paths(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer,
                       FastPaths allowed);

}  // namespace tuff::raster

// The choices that a draw's state, shaders and attachments imply for its fragments, made once instead of in each tile.
#pragma once

#include "raster/geometry/viewport.h"
#include "raster/plan/color_target.h"
#include "raster/plan/fast_paths.h"
#include "raster/plan/linkage.h"
#include "raster/plan/stencil_face.h"
#include "raster/sample_positions.h"

namespace tuff::raster {

// Which way a depth test lets the stored depth move.
enum class DepthOrder : uint8_t { none, falling, rising };

constexpr DepthOrder order_of(VkCompareOp compare) {
  if (compare == VK_COMPARE_OP_LESS || compare == VK_COMPARE_OP_LESS_OR_EQUAL) return DepthOrder::falling;
  if (compare == VK_COMPARE_OP_GREATER || compare == VK_COMPARE_OP_GREATER_OR_EQUAL) return DepthOrder::rising;
  return DepthOrder::none;
}

struct FragmentPlan {
  FastPaths paths;
  uint32_t corners = 3;  // Of the primitives that reach the rasteriser.
  uint32_t samples = 1;
  uint32_t sample_mask = 1;
  bool shows_passed_samples = false;  // To the shader, in place of those that are covered.

  std::array<SamplePosition, max_samples> sample_positions{};
  bool samples_centres = false;  // There is one sample, and it has not been moved.
  int32_t edge_shift = 0;  // Conservative triangles: 1 moves each edge out by a pixel's reach, and -1 moves it in.
  bool tests_rectangles = false;
  bool stipples = false;
  bool smooths_lines = false;

  bool depth_test = false;
  bool depth_write = false;
  bool depth_bounds = false;
  bool stencil_test = false;
  std::array<StencilFace, 2> stencil_faces;  // Front and back. Set only for a stencil test.
  DepthOrder depth_order = DepthOrder::none;
  DepthRange depth_limits{0, 1};  // What the attachment may hold.
  bool tests_early = true;        // Depth, stencil and counting come before the shader; otherwise after it.

  bool shades = false;
  bool per_sample = false;
  bool orders_pixels = false;  // A call may not hold two fragments of one pixel, even on different samples.
  bool coarsens = false;       // Some fragments may be larger than a pixel.
  bool fades_alpha = false;    // By a smooth line's coverage.
  bool covers_by_alpha = false;
  bool forces_alpha_to_one = false;
  bool changes_coverage = false;  // Through the sample mask output or alpha to coverage.
  bool writes_depth = false;
  bool writes_stencil_reference = false;

  uint64_t unwritten_outputs = 0;  // Slots that a target reads although the shader does not write them.
  uint32_t written_attachments = 0;
  uint32_t target_count = 0;
  std::array<ColorTarget, base::max_color_attachments> targets;

  // Leaves the targets as they are, since they are large and few are used.
  FragmentPlan() {}  // NOLINT(modernize-use-equals-default)
  [[nodiscard]] bool takes(FastPath path) const { return paths.has(path); }
  [[nodiscard]] bool tests_attachments() const { return depth_test || depth_bounds || stencil_test; }
  [[nodiscard]] bool compares_depth_first() const {
    return takes(FastPath::depth_alone) || takes(FastPath::early_rejection);
  }
};

void plan_fragments(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer,
                    FastPaths allowed);

}  // namespace tuff::raster

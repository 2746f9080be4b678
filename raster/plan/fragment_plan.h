// The choices that a draw's state, shaders and attachments imply for its fragments, made once instead of in each tile.
#pragma once

#include "raster/geometry/viewport.h"
#include "raster/plan/framebuffer.h"
#include "raster/plan/linkage.h"
#include "raster/sample_positions.h"

namespace tuff::raster {

// Together these two select the kernel that writes a colour attachment.
enum class ColorCodec : uint8_t {
  unorm8,
  srgb8,
  half4,
  any_1_byte,
  any_2_bytes,
  any_4_bytes,
  any_8_bytes,
  any_16_bytes
};
enum class ColorMode : uint8_t {
  replace,
  by_source_alpha,  // An ADD whose factors are each 0, 1, the source's alpha or 1 minus it.
  any_blend,
  logic_op,
  advanced_blend,
};

// constant + scale * source alpha
struct AlphaFactor {
  float constant, scale;
};

struct ColorTarget {
  const texel::FormatInfo* format;
  uint8_t attachment;
  uint8_t first_slot;
  uint8_t second_source_slot;
  ColorCodec codec;
  ColorMode mode;
  bool swaps_red_and_blue;  // For the 8-bit codecs.
  bool forces_alpha_to_one;
  bool keeps_bits;
  Element kept_bits;                   // Those that the write mask protects.
  std::array<AlphaFactor, 4> factors;  // Source colour, target colour, source alpha, target alpha.
};

// Which way a depth test lets the stored depth move.
enum class DepthOrder : uint8_t { none, falling, rising };

struct FragmentPlan {
  uint32_t corners = 3;  // Of the primitives that reach the rasteriser.
  uint32_t samples = 1;
  uint32_t sample_mask = 1;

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
  DepthOrder depth_order = DepthOrder::none;
  DepthRange depth_limits{0, 1};  // What the attachment may hold.
  bool tests_early = true;        // Depth, stencil and counting come before the shader; otherwise after it.
  bool rejects_early = false;     // A sample that fails the depth test can be dropped before the shader.

  bool shades = false;
  bool per_sample = false;
  bool packs_pixels = false;
  bool orders_pixels = false;     // A call may not hold two fragments of one pixel, even on different samples.
  bool coarsens = false;          // Some fragments may be larger than a pixel.
  bool changes_coverage = false;  // Through the sample mask output or alpha to coverage.
  bool writes_depth = false;
  bool writes_stencil_reference = false;
  bool deferred = false;  // It may join a run, whose visibility is resolved before any of it is shaded.

  // There is one sample at the centre, the shader reads no more than perspective or flat varyings and FragCoord, and
  // only blending follows it. Such a draw's blocks may go into the tile's BlockList.
  bool is_plain = false;
  bool may_shade_once = false;  // A plain primitive whose vertices agree in every varying has one colour.

  uint64_t unwritten_outputs = 0;  // Slots that a target reads although the shader does not write them.
  uint32_t written_attachments = 0;
  uint32_t target_count = 0;
  std::array<ColorTarget, base::max_color_attachments> targets;
};

void plan_fragments(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer);

}  // namespace tuff::raster

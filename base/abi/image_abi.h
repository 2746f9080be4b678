// How a shader asks for image work: it fills an ImageCall and calls DeviceTables::image_functions[op]. One call has one
// descriptor. The shader divides projective coordinates, and splits a gather with four offsets into four calls.
//
// A read is one long chain of dependent steps, after many choices that its lanes have no part in. So a shader that
// makes several calls of its own takes each of them as far as the read, and then has all the reads served together.
#pragma once

#include "base/abi/shader_abi.h"

namespace tuff::base {

enum class ImageOp : uint32_t {
  sample,
  gather,
  fetch,          // Also storage image reads, input attachment reads and texel buffer reads.
  write,          // `texel` is the input.
  texel_address,  // For atomics: host pointers, low words in texel[0] and high in texel[1]; null out of bounds.
  query_size,     // texel[0], of a texel buffer.
  query_levels,
  query_samples,
  query_lod,  // texel[0..1].
  // texel[0] is zero unless the first three operations would read a texel that has no memory.
  sample_residency,
  gather_residency,
  fetch_residency,
};
static_assert(static_cast<uint32_t>(ImageOp::fetch_residency) + 1 == image_op_count);

// The image's type as the shader declared it. An input attachment is a 2D array, read at the fragment's layer or view;
// the layer is clamped to the view.
enum class ImageDim : uint8_t { d1, d2, d3, cube, buffer, attachment };

enum class LodMode : uint8_t {
  none,      // Level 0; `lod` is not read.
  implicit,  // From the differences within each quad, whose helper lanes hold real coordinates.
  bias,      // Implicit, plus `lod`.
  given,     // `lod`: a float for `sample`, otherwise an integer.
  gradient,
};

// Known when the shader is compiled, and stored as one 64-bit constant.
struct alignas(8) ImageOptions {
  ImageDim dim = ImageDim::d2;
  LodMode lod_mode = LodMode::none;
  uint8_t gather_component : 4 = 0;
  uint8_t wants_integers : 4 = 0;
  bool arrayed = false;
  bool has_reference = false;
  bool has_offset = false;
  bool has_min_lod = false;
  bool has_sample = false;
};
static_assert(sizeof(ImageOptions) == 8);

// A 64-bit texel is read as its low word, its high word, and two words of flags that stand for the view's swizzle. Each
// of the four results is the texel, or else zero or one.
struct WideTexel {
  // In the third word. The first result is the texel unless its flag is set, and the others if theirs is.
  static constexpr uint32_t value_bit(uint32_t result) { return 1U << result; }
  // In the fourth word.
  static constexpr uint32_t one_bit(uint32_t result) { return 8U >> result; }
};

inline constexpr uint32_t most_joined_calls = 16;

constexpr bool joins_calls(ImageOp op) {
  return op == ImageOp::sample || op == ImageOp::gather || op == ImageOp::fetch;
}

// Only the fields that the options name are read. Lanes outside `lanes` may hold anything, and so may their results.
struct ImageCall {
  Descriptor image;
  ImageOptions options;
  uint32_t sampler_index;
  uint32_t lanes;
  // Where the operation joins calls, bit n asks for the ImageCall that lies n + 1 further on to be served too. Those
  // have the same options, and their own `later_calls` is not read.
  uint32_t later_calls = 0;
  // In SPIR-V's order, the layer last. Floats when sampling, otherwise integers; a cube is then a 2D array of faces.
  std::array<LaneWords, 4> coordinate;
  std::array<LaneWords, 4> texel;  // 32-bit floats or integers. A 64-bit texel is its low and high word.
  LaneWords lod, reference, min_lod, sample;
  std::array<LaneWords, 3> offset, gradient_x, gradient_y;
  LaneWords padding;
};
static_assert(sizeof(ImageCall) / 64 % 2 == 1, "neighbours would compete for cache sets");

// What a view in DeviceTables::image_views starts with, so that asking for a size is a load. A shader's preamble can
// then do that, and whatever it works out from the size. All is zero past the last level, and in a view with no memory.
struct ViewSizes {
  static constexpr uint32_t most_levels = 16;
  struct Level {
    uint32_t width, height, depth;  // The depth is the layer count, unless the view is 3D.
    uint32_t cube_count;
  };

  std::array<Level, most_levels> levels{};
};
static_assert(sizeof(ViewSizes) <= readable_slack_bytes, "null memory stands in for a missing view");

// A fragment shader with ShaderInfo::runs_whole_workgroup makes all of these calls, and finds them at
// Invocation::shared_outputs. Their inputs and their outputs follow one another. The lanes are as in an Invocation.
struct FragmentCalls {
  static constexpr uint32_t most = 8;

  uint32_t count = 0;                                                // At least one.
  std::array<uint32_t, size_t{2} * most> running_lanes, live_lanes;  // With room to append `most` at once.
};

}  // namespace tuff::base

// Every fast path of texel/, by name, and the one place where each is chosen. A view and a sampler make their choices
// when they are created; a call adds only what its instruction and its lanes decide.
#pragma once

#include "base/image_abi.h"
#include "texel/channels.h"

namespace tuff::texel {

struct SamplerState;

// How elements leave memory.
enum class LoadPath : uint8_t { rows, bc1_to_bc5, cached_blocks };
LoadPath choose_load_path(const FormatInfo& format);

// Whether one load at a 32-bit offset gives a texel and the one to its right.
bool can_load_pairs(const FormatInfo& format, bool is_compact);

// How the four texels around a point are decoded and weighed. `4x2` loads four bytes a texel and weighs two channels.
enum class WeighPath : uint8_t {
  general,
  four_bytes,
  four_srgb_bytes,
  unsigned_2x1,
  unsigned_2x2,
  unsigned_2x4,
  unsigned_4x1,
  unsigned_4x2,
  unsigned_4x4,
  unsigned_8x4,
  signed_2x1,
  signed_2x2,
  signed_4x2,
  signed_4x4,
  signed_8x4,
  halves_2x1,
  halves_4x2,
  halves_8x4,
  small_floats,
  shared_exponent,
  floats_4x1,
  floats_8x2,
  floats_16x4,
  compare_d16,
  compare_d24,
  compare_d32,
};
inline constexpr size_t weigh_path_count = static_cast<size_t>(WeighPath::compare_d32) + 1;
WeighPath choose_weigh_path(const FormatInfo& decoded);
WeighPath choose_compare_path(const FormatInfo& decoded);

// The border colours that every format holds exactly, so that they can stand in for a texel before it is decoded.
enum class Border : uint8_t { transparent_black, opaque_black, opaque_white, other };
Border choose_border(const std::array<uint32_t, 4>& float_color);

// Whether only WeighPath::general serves the sampler.
bool needs_general_weighing(const SamplerState& state, Border border);

// The direct paths do every stage of a sample in one function. `in_stages` serves every state.
enum class SamplePath : uint8_t { in_stages, direct_linear, direct_nearest };
SamplePath choose_sample_path(const SamplerState& state);

// What a direct path asks of the instruction: a footprint that two coordinates give at once, and no conversion.
constexpr bool is_direct_instruction(base::ImageOptions options, bool holds_integers) {
  return options.dim == base::ImageDim::d2 && options.lod_mode != base::LodMode::gradient &&
         (options.wants_integers == 0 || holds_integers);
}

}  // namespace tuff::texel

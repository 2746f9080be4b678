// Every fast path of texel/, by name, and the one place where each is chosen. A view and a sampler make their choices
// when they are created; a call adds only what its instruction and its lanes decide.
#pragma once

#include "base/abi/image_abi.h"
#include "texel/channels.h"

namespace tuff::texel {

struct SamplerState;
struct ViewState;

// How elements leave memory.
enum class LoadPath : uint8_t { rows, bc1_to_bc5, cached_blocks };
LoadPath choose_load_path(const FormatInfo& format);

// How the four texels around a point leave memory, where no address mode parts them: two from each load, or out of a
// BlockMap.
enum class SquarePath : uint8_t { one_by_one, pairs, mapped_blocks };
SquarePath choose_square_path(const FormatInfo& format, bool is_compact);

// A call reads through the map only if its lanes lie within this many blocks, since all of those get decoded. Beyond
// about nine, decoding each lane's own texels of BC1 to BC5 is less work.
constexpr uint32_t most_mapped_blocks(LoadPath path) { return path == LoadPath::bc1_to_bc5 ? 9 : 64; }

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

// The direct paths go from two coordinates to texels in one function, and `in_stages` serves every state. Those that
// name an address mode have it along both axes, with normalised coordinates.
enum class SamplePath : uint8_t {
  in_stages,
  linear_repeat,
  linear_clamp,
  linear_any,
  nearest_repeat,
  nearest_clamp,
  nearest_any,
};
SamplePath choose_sample_path(const SamplerState& state);

// A bit for each direct path that serves the view, under an instruction with these traits.
uint8_t find_direct_paths(const ViewState& view, bool has_reference, bool wants_integers);

// What a direct path asks of the instruction: a footprint that two coordinates give at once.
constexpr bool is_direct_instruction(base::ImageOptions options) {
  return options.dim == base::ImageDim::d2 && options.lod_mode != base::LodMode::gradient;
}
constexpr bool is_direct_line_instruction(base::ImageOptions options) {
  return options.dim == base::ImageDim::d1 && options.lod_mode != base::LodMode::gradient;
}
constexpr bool is_direct_volume_instruction(base::ImageOptions options) {
  return options.dim == base::ImageDim::d3 && !options.has_offset;
}

}  // namespace tuff::texel

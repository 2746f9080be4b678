// Where the direct filters find their texels: 32-bit offsets into a compact plane, from fixed-point positions.
#pragma once

#include "texel/kernels/elements.h"
#include "texel/kernels/sample/filter.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// One axis of a position, in texels or in weight steps, after the address mode. A linear filter counts from the first
// texel's centre, and the result then lies before the centre after the last one. Lanes that reach an edge that this
// cannot handle are added to `unserved`.
template <bool Linear>
TUFF_INLINE I32x16 direct_axis(const Sampling& sampling, uint32_t axis, const I32x16& size, uint32_t& unserved) {
  constexpr float steps = Linear ? weight_one : 1;
  constexpr float origin = Linear ? -steps / 2 : 0;
  const SamplerState& state = sampling.sampler.state();
  if (axis >= sampling.axes) return 0;
  const VkSamplerAddressMode mode = sampling.is_seamless_cube ? (Linear ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER
                                                                        : VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE)
                                                              : state.address_modes[axis];
  const bool has_offset = sampling.call.options.has_offset;
  const F32x16 extent = to_float(size) * steps;
  F32x16 position = sampling.position[axis];

  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT && !has_offset) [[likely]] {
    const F32x16 scaled = max(position - floor(position), 0.0F) * extent;
    if constexpr (!Linear) return min(truncate_to_int(scaled), size - 1);
    const I32x16 fixed = round_to_int(scaled) - weight_one / 2;
    return fixed + ((fixed >> 31) & (size << weight_bits));
  }

  if (mode == VK_SAMPLER_ADDRESS_MODE_REPEAT) position -= floor(position);
  const bool mirrors = mode == VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT && Linear && !has_offset;
  if (mirrors) position = abs(position - 2.0F * round<Rounding::nearest_even>(position * 0.5F));
  F32x16 scaled = fma(position, state.unnormalized_coordinates ? steps : extent, origin);
  if constexpr (!Linear) scaled = floor(scaled);
  if (has_offset) scaled += to_float(texel_offset(sampling.call, axis)) * steps;
  const F32x16 inside = clamp(scaled, 0.0F, extent - steps);
  if (mode != VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE && !mirrors) unserved |= to_bits(inside != scaled);
  return round_to_int(inside);
}

// The level's size and row pitch, and the offset of each lane's layer in it.
TUFF_INLINE Lanes4<int32_t> direct_level(const Sampling& sampling, uint32_t levels_further) {
  const ViewLevel* table = sampling.view.planes[0].levels.data() + levels_further;
  Lanes4<int32_t> level = load_level_words<level_rows_record>(table, sampling.levels);
  if (sampling.has_layer) level[3] += sampling.layer * load_level_words<level_slices_record>(table, sampling.levels)[1];
  return level;
}

// The four texels of a linear filter. The right one of each row follows the left one in memory, except in the lanes
// of `wraps`, where it is the first of the row. After a row's last texel it otherwise has no weight.
struct TexelSquare {
  const std::byte* texels;
  std::array<I32x16, 2> row_bytes;
  I32x16 column_bytes;
  I32x16 x_weight, y_weight;
  Mask16 wraps;
  bool any_wraps;
};

TUFF_INLINE TexelSquare find_square(const Sampling& sampling, uint32_t levels_further, int32_t element_bytes,
                                    uint32_t& unserved) {
  const auto [width, height, pitch_bytes, offset_bytes] = direct_level(sampling, levels_further);
  const I32x16 x = direct_axis<true>(sampling, 0, width, unserved);
  const I32x16 y = direct_axis<true>(sampling, 1, height, unserved);
  const I32x16 top = offset_bytes + (y >> weight_bits) * pitch_bytes;
  const I32x16 bottom = select(y >= (height - 1) << weight_bits, offset_bytes, top + pitch_bytes);
  const Mask16 wraps = x > (width - 1) << weight_bits;
  return {
      sampling.view.planes[0].texels, {top, bottom}, (x >> weight_bits) * element_bytes,         x & (weight_one - 1),
      y & (weight_one - 1),           wraps,         (to_bits(wraps) & sampling.call.lanes) != 0};
}

// The words of the left and of the right texel of one row, from one load a lane. A texel of under four bytes has
// other bits above it.
template <int Bytes>
TUFF_INLINE auto load_texel_pair(const TexelSquare& square, int row) {
  const LaneWords offsets = spill(square.row_bytes[row] + square.column_bytes);
  const auto address = [&](int lane) { return square.texels + offsets.lane[lane]; };
  constexpr int words = Bytes == 8 ? 2 : 1;
  std::array<U32x16, 2 * words> pair;
  if constexpr (Bytes == 8) {
    pair = load_records<uint32_t>(address);
  } else if constexpr (Bytes == 4) {
    pair = load_two_words(address);
  } else {
    pair[0] = load_elements(4, address)[0];
    pair[1] = pair[0] >> (8U * Bytes);
  }
  if (square.any_wraps) [[unlikely]] {
    const LaneWords starts = spill(square.row_bytes[row]);
    const Elements first = load_elements(Bytes, [&](int lane) { return square.texels + starts.lane[lane]; });
    TUFF_UNROLL for (int i = 0; i < words; ++i) pair[words + i] = select(square.wraps, first[i], pair[words + i]);
  }
  return pair;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

// Between linear values and 8-bit sRGB codes.
#pragma once

#include "base/lanes/tables.h"
#include "texel/kernels/codec.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

extern const std::array<float, 256> srgb_code_values;

// The nearest float, from the low byte.
TUFF_INLINE F32x16 decode_srgb(const U32x16& codes) { return look_up_floats(srgb_code_values, codes); }

// For a blend, whose result is rounded to a code again. Past the knee it is the minimax quintic, with each error
// counted in codes, and is good to a fiftieth of one. Both ends are exact.
TUFF_INLINE F32x16 decode_srgb_for_blending(const U32x16& codes) {
  const F32x16 code = to_float(as<int32_t>(codes & 0xFFU));
  F32x16 curve = 7.937792e-14F;
  TUFF_UNROLL for (const float factor : {-7.173301e-11F, 4.002812e-8F, 8.006195e-6F, 1.277439e-4F, 9.240837e-4F})
      curve = fma(curve, code, factor);
  return select(code < 11.0F, code * (1 / (12.92F * 255)), min(curve, 1.0F));
}

TUFF_INLINE U32x16 encode_srgb(const F32x16& linear) {
  const F32x16 value = clamp(linear, 0.0F, 1.0F);
  // A quartic in the fourth root for 255 * (1.055 * value^(1 / 2.4) - 0.055), close to the minimax fit from the knee to
  // one. It is good to a hundredth of a code.
  const F32x16 root = sqrt(sqrt(value));
  const F32x16 curve =
      fma(fma(fma(fma(F32x16(20.11137F), root, -84.00073F), root, 284.9362F), root, 50.49448F), root, -16.53423F);
  return as<uint32_t>(round_to_int(select(value <= 0.0031308F, value * (12.92F * 255), curve)));
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

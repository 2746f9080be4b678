// Sixteen lanes of one byte each, which fit one register on every CPU. Include it beside base/lanes.h.
#pragma once

#include "base/lanes/quads.h"

namespace tuff::base::TUFF_CPU_LEVEL {

using U8x16 = Quad<uint8_t>;

TUFF_INLINE U8x16 clamp_bytes(U8x16 value, U8x16 low, U8x16 high) {
  const U8x16 raised = value > low ? value : low;
  return raised < high ? raised : high;
}

// The indices are below sixteen.
TUFF_INLINE U8x16 permute_bytes(U8x16 table, U8x16 indices) {
#if defined(TUFF_X86)
  return (U8x16)_mm_shuffle_epi8((__m128i)table, (__m128i)indices);
#else
  U8x16 found;
  TUFF_UNROLL for (int lane = 0; lane < 16; ++lane) found[lane] = table[indices[lane] % 16];
  return found;
#endif
}

TUFF_INLINE U8x16 to_byte_mask(uint32_t bits) {
  constexpr U8x16 lane_bit = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
  constexpr U8x16 lane_byte = {0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1};
  return (U8x16)((permute_bytes((U8x16)Quad<uint32_t>{bits}, lane_byte) & lane_bit) == lane_bit);
}

TUFF_INLINE uint32_t byte_mask_bits(U8x16 mask) {
#if defined(TUFF_X86)
  return static_cast<uint32_t>(_mm_movemask_epi8((__m128i)mask));
#else
  uint32_t bits = 0;
  TUFF_UNROLL for (uint32_t lane = 0; lane < 16; ++lane) bits |= uint32_t{mask[lane]} >> 7U << lane;
  return bits;
#endif
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

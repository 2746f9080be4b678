// Small tables that are looked up in registers. Include it beside base/lanes.h.
#pragma once

#include "base/lanes/quads.h"

namespace tuff::base::TUFF_CPU_LEVEL {

// Each byte of `indices` becomes the one of the sixteen at `table` that its low four bits name, or zero if its top bit
// is set.
TUFF_INLINE U32x16 look_up_bytes(const void* table, const U32x16& indices) {
#if defined(TUFF_X86)
  return each_part<uint32_t>([](auto x, auto y) { return TUFF_X86(shuffle_epi8)((NativeBits)x, (NativeBits)y); },
                             load_quads<uint32_t>(table, table, table, table), indices);
#else
  return from_each_lane<uint32_t>([&](int lane) {
    uint32_t word = 0;
    for (uint32_t shift = 0; shift < 32; shift += 8) {
      const uint32_t index = indices[lane] >> shift;
      if ((index & 0x80U) == 0) word |= uint32_t{static_cast<const uint8_t*>(table)[index & 15U]} << shift;
    }
    return word;
  });
#endif
}

// Only the low byte of each index counts.
TUFF_INLINE F32x16 look_up_floats(const std::array<float, 256>& table, const U32x16& indices) {
#if defined(__AVX512F__)
  std::array<F32x16, 8> found;
  TUFF_UNROLL for (size_t i = 0; i < 8; ++i) {
    found[i].part[0] = _mm512_permutex2var_ps(_mm512_loadu_ps(&table[32 * i]), (NativeBits)indices.part[0],
                                              _mm512_loadu_ps(&table[32 * i + 16]));
  }
  TUFF_UNROLL for (uint32_t count = 4; count > 0; count /= 2) {
    const Mask16 is_upper = (indices & 32U * count) != 0U;
    TUFF_UNROLL for (size_t i = 0; i < count; ++i) found[i] = select(is_upper, found[i + count], found[i]);
  }
  return found[0];
#else
  return as<float>(gather(table.data(), (indices & 0xFFU) << 2U));
#endif
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

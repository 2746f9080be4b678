// Stores chosen lanes one after the other. Include it beside base/lanes.h.
#pragma once

#include <array>
#include <bit>

#include "base/lanes/vector.h"

namespace tuff::base::TUFF_CPU_LEVEL {

// The words after them, up to the sixteenth, are overwritten with anything.
TUFF_INLINE void store_compressed(uint32_t* words, const U32x16& values, uint32_t lanes) {
#if defined(__AVX512F__)
  _mm512_storeu_si512(words, _mm512_maskz_compress_epi32(static_cast<__mmask16>(lanes), (__m512i)values.part[0]));
#elif defined(__AVX2__)
  // For each set of eight lanes, its members in a byte each.
  static constexpr auto members = [] {
    std::array<uint64_t, 256> table{};
    for (uint32_t set = 1; set < table.size(); ++set) table[set] = table[set & (set - 1)] << 8 | std::countr_zero(set);
    return table;
  }();
  TUFF_UNROLL for (const auto& part : values.part) {
    const __m256i order = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(static_cast<long long>(members[lanes & 0xFFU])));
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(words), _mm256_permutevar8x32_epi32((__m256i)part, order));
    words += std::popcount(lanes & 0xFFU);
    lanes >>= 8;
  }
#else
  for (; lanes != 0; lanes &= lanes - 1) *words++ = values[std::countr_zero(lanes)];
#endif
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

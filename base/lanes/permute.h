// Moves across all sixteen lanes. Include it beside base/lanes.h.
#pragma once

#include "base/lanes/arithmetic.h"
#include "base/lanes/quads.h"

namespace tuff::base::TUFF_CPU_LEVEL {

// Whether `permute` is one instruction. Elsewhere it is right, but slower than loading each lane by itself.
inline constexpr bool permutes_quickly = native_bytes == 64;

// Each lane takes the word of `first` and `second` together that the low five bits of its index name.
TUFF_INLINE U32x16 permute(const U32x16& first, const U32x16& second, const U32x16& indices) {
#if defined(__AVX512F__)
  return each_part<uint32_t>(
      [](auto x, auto y, auto which) {
        return _mm512_permutex2var_epi32((NativeBits)x, (NativeBits)which, (NativeBits)y);
      },
      first, second, indices);
#else
  return from_each_lane<uint32_t>(
      [&](int lane) { return ((indices[lane] & 16U) == 0 ? first : second)[indices[lane] % 16]; });
#endif
}

// The same from sixteen words.
TUFF_INLINE U32x16 permute(const U32x16& words, const U32x16& indices) {
#if defined(__AVX512F__)
  return each_part<uint32_t>(
      [](auto x, auto which) { return _mm512_permutexvar_epi32((NativeBits)which, (NativeBits)x); }, words, indices);
#else
  return permute(words, words, indices);
#endif
}

// Eight words from each address.
TUFF_INLINE U32x16 load_eights(const std::byte* first, const std::byte* second) {
#if defined(__AVX512F__)
  using Eight = VectorOf<uint32_t, 32>::Type;
  U32x16 result;
  result.part[0] = __builtin_shufflevector(load_scalar<Eight>(first), load_scalar<Eight>(second), 0, 1, 2, 3, 4, 5, 6,
                                           7, 8, 9, 10, 11, 12, 13, 14, 15);
  return result;
#elif defined(__AVX2__)
  U32x16 result;
  result.part[0] = load_scalar<Native<uint32_t> >(first);
  result.part[1] = load_scalar<Native<uint32_t> >(second);
  return result;
#else
  return load_quads<uint32_t>(first, first + 16, second, second + 16);
#endif
}

// Combines the low halves of all lanes, and the high halves, with `pick`: a minimum or a maximum of vectors.
template <class Pick>
TUFF_INLINE uint32_t reduce_halves(const U32x16& value, Pick pick) {
  const auto both = [&](Quad<uint32_t> a, Quad<uint32_t> b) {
    return (Quad<uint32_t>)pick((Quad<uint16_t>)a, (Quad<uint16_t>)b);
  };
  const Quad<uint32_t> four = both(both(quad<0>(value), quad<1>(value)), both(quad<2>(value), quad<3>(value)));
  const Quad<uint32_t> two = both(four, __builtin_shufflevector(four, four, 2, 3, 0, 1));
  return both(two, __builtin_shufflevector(two, two, 1, 0, 3, 2))[0];
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

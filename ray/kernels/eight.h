// Eight lanes, for one ray against the children of a node or the primitives of a leaf, and four for its axes.
#pragma once

#include <bit>

#include "base/lanes/arithmetic.h"
#include "base/lanes/quads.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

using namespace base::TUFF_CPU_LEVEL;  // NOLINT(google-build-using-namespace)

using F32x8 = VectorOf<float, 32>::Type;
using U32x8 = VectorOf<uint32_t, 32>::Type;
using F32x4 = Quad<float>;
using U32x4 = Quad<uint32_t>;

TUFF_INLINE F32x8 eight(float value) { return value - F32x8{}; }
TUFF_INLINE F32x8 min(F32x8 a, F32x8 b) { return a < b ? a : b; }
TUFF_INLINE F32x8 max(F32x8 a, F32x8 b) { return a > b ? a : b; }
TUFF_INLINE F32x4 four(float value) { return value - F32x4{}; }
TUFF_INLINE F32x4 min(F32x4 a, F32x4 b) { return a < b ? a : b; }
TUFF_INLINE F32x4 max(F32x4 a, F32x4 b) { return a > b ? a : b; }
TUFF_INLINE F32x4 abs(F32x4 a) { return (F32x4)((U32x4)a & 0x7FFF'FFFFU); }

// These round as the sixteen lanes of base/lanes/arithmetic.h do.
TUFF_INLINE float fma(float a, float b, float c) {
#if defined(TUFF_X86) && !defined(__FMA__)
  return a * b + c;
#else
  return __builtin_fmaf(a, b, c);
#endif
}
TUFF_INLINE F32x8 fma(F32x8 a, F32x8 b, F32x8 c) {
#if defined(__FMA__)
  return _mm256_fmadd_ps(a, b, c);
#else
  TUFF_UNROLL for (int lane = 0; lane < 8; ++lane) c[lane] = fma(a[lane], b[lane], c[lane]);
  return c;
#endif
}
TUFF_INLINE F32x4 fma(F32x4 a, F32x4 b, F32x4 c) {
#if defined(__FMA__)
  return _mm_fmadd_ps(a, b, c);
#else
  TUFF_UNROLL for (int lane = 0; lane < 4; ++lane) c[lane] = fma(a[lane], b[lane], c[lane]);
  return c;
#endif
}

// One bit for each lane.
TUFF_INLINE uint32_t signs_of(U32x4 words) {
#if defined(TUFF_X86)
  return _mm_movemask_ps((__m128)words);
#else
  return words[0] >> 31 | words[1] >> 31 << 1 | words[2] >> 31 << 2 | words[3] >> 31 << 3;
#endif
}
TUFF_INLINE uint32_t at_most(F32x8 a, F32x8 b) {
#if defined(__AVX512F__)
  return _mm256_cmp_ps_mask(a, b, _CMP_LE_OQ);
#elif defined(__AVX2__)
  return _mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LE_OQ));
#else
  uint32_t bits = 0;
  TUFF_UNROLL for (int lane = 0; lane < 8; ++lane) bits |= (a[lane] <= b[lane] ? 1U : 0U) << lane;
  return bits;
#endif
}
TUFF_INLINE uint32_t at_most(const F32x16& a, const F32x16& b) { return to_bits(a <= b); }

// Three bits of `packed` for each lane, with noise above them.
TUFF_INLINE U32x8 unpack_indices(uint32_t packed) { return (packed + U32x8{}) >> U32x8{0, 3, 6, 9, 12, 15, 18, 21}; }

// Each lane takes the one that the low three bits of its index name.
template <class Vector>
TUFF_INLINE Vector permute(Vector values, U32x8 indices) {
#if defined(__AVX2__)
  return (Vector)_mm256_permutevar8x32_ps((__m256)values, (__m256i)indices);
#else
  Vector result{};
  TUFF_UNROLL for (int lane = 0; lane < 8; ++lane) result[lane] = values[indices[lane] % 8];
  return result;
#endif
}

// The lanes that have a bit come first, in their order. The rest are noise.
template <class Vector>
TUFF_INLINE Vector compress(Vector values, uint32_t bits) {
#if defined(__AVX512F__)
  return (Vector)_mm256_mask_compress_ps((__m256)values, bits, (__m256)values);
#else
  static constexpr auto packed_indices = [] {
    std::array<uint32_t, 256> table{};
    for (uint32_t each = 1; each < table.size(); ++each)
      table[each] = table[each & (each - 1)] << 3 | std::countr_zero(each);
    return table;
  }();
  return permute(values, unpack_indices(packed_indices[bits]));
#endif
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

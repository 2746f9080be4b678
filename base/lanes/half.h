// Conversions between 32-bit floats and 16-bit floats held in the low half of each lane.
#pragma once

#include "base/lanes/arithmetic.h"
#include "base/lanes/quads.h"

namespace tuff::base::TUFF_CPU_LEVEL {

#if defined(__F16C__)
using NativeHalves = VectorOf<uint16_t, native_bytes / 2>::Type;
using NativeHalfBits = VectorOf<long long, native_bytes / 2>::Type;
#endif

// The high half of each lane is ignored.
TUFF_INLINE F32x16 half_to_float(const U32x16& halves) {
#if defined(__F16C__)
  return each_part<float>(
      [](Native<uint32_t> x) { return TUFF_X86(cvtph_ps)((NativeHalfBits) __builtin_convertvector(x, NativeHalves)); },
      halves);
#else
  const U32x16 shifted = (halves & 0x7FFFU) << 13U;
  const U32x16 finite = as<uint32_t>(as<float>(shifted) * 0x1p112F);  // The product fixes the bias and denormals.
  const U32x16 magnitude = select(shifted >= (0x7C00U << 13), shifted | 0x7F800000U, finite);
  return as<float>(magnitude | (halves & 0x8000U) << 16U);
#endif
}

// The low halves and the high halves.
TUFF_INLINE std::array<F32x16, 2> halves_to_floats(const U32x16& pairs) {
#if defined(__AVX512F__)
  const Native<uint16_t> x = as<uint16_t>(pairs).part[0];
  const auto apart = (NativeBits)__builtin_shufflevector(x, x, 0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28,
                                                         30, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
  std::array<F32x16, 2> floats;
  floats[0].part[0] = _mm512_cvtph_ps(_mm512_castsi512_si256(apart));
  floats[1].part[0] = _mm512_cvtph_ps(_mm512_extracti64x4_epi64(apart, 1));
  return floats;
#elif defined(__F16C__)
  std::array<F32x16, 2> floats;
  TUFF_UNROLL for (int i = 0; i < part_count; ++i) {
    const Native<uint16_t> x = as<uint16_t>(pairs).part[i];
    const auto apart = (NativeBits)__builtin_shufflevector(x, x, 0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
    floats[0].part[i] = _mm256_cvtph_ps(_mm256_castsi256_si128(apart));
    floats[1].part[i] = _mm256_cvtph_ps(_mm256_extracti128_si256(apart, 1));
  }
  return floats;
#else
  return {half_to_float(pairs), half_to_float(pairs >> 16U)};
#endif
}

// Sixteen halves that follow one another. Unlike the forms above it needs no move between quads.
TUFF_INLINE F32x16 widen_halves(Quad<uint32_t> first, Quad<uint32_t> second) {
  F32x16 floats;
#if defined(__AVX512F__)
  floats.part[0] = _mm512_cvtph_ps((NativeHalfBits)__builtin_shufflevector(first, second, 0, 1, 2, 3, 4, 5, 6, 7));
#elif defined(__F16C__)
  floats.part[0] = _mm256_cvtph_ps((NativeHalfBits)first);
  floats.part[1] = _mm256_cvtph_ps((NativeHalfBits)second);
#else
  floats = half_to_float(
      from_each_lane<uint32_t>([&](int lane) { return ((Quad<uint16_t>)(lane < 8 ? first : second))[lane % 8]; }));
#endif
  return floats;
}

// Rounds to nearest even. The high half of each lane is zero.
TUFF_INLINE U32x16 float_to_half(const F32x16& value) {
#if defined(__F16C__)
  return each_part<uint32_t>(
      [](Native<float> x) { return __builtin_convertvector((NativeHalves)TUFF_X86(cvtps_ph)(x, 0), Native<uint32_t>); },
      value);
#else
  const F32x16 size = abs(value);
  const U32x16 bits = as<uint32_t>(size);
  const U32x16 normal = (bits - (112U << 23) + 0xFFFU + (bits >> 13U & 1U)) >> 13U;
  const U32x16 denormal = as<uint32_t>(round_to_int(size * 0x1p24F));
  const U32x16 number = select(size < 0x1p-14F, denormal, min(normal, 0x7C00U));
  return select(bits > 0x7F800000U, U32x16(0x7E00U), number) | (as<uint32_t>(value) >> 16U & 0x8000U);
#endif
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

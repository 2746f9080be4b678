// Arithmetic on lanes beyond the operators, each with one answer on every CPU.
#pragma once

#include "base/lanes/vector.h"

namespace tuff::base::TUFF_CPU_LEVEL {

// If either operand is NaN, both give `b`.
template <class T>
TUFF_INLINE Lanes<T> min(const Lanes<T>& a, const Operand<T>& b) {
  return each_part<T>([](auto x, auto y) { return x < y ? x : y; }, a, b);
}
template <class T>
TUFF_INLINE Lanes<T> max(const Lanes<T>& a, const Operand<T>& b) {
  return each_part<T>([](auto x, auto y) { return x > y ? x : y; }, a, b);
}

// NaN gives `low`.
template <class T>
TUFF_INLINE Lanes<T> clamp(const Lanes<T>& value, const Operand<T>& low, const Operand<T>& high) {
  return min(max(value, low), high);
}

TUFF_INLINE F32x16 abs(const F32x16& value) { return as<float>(as<uint32_t>(value) & 0x7FFFFFFFU); }

TUFF_INLINE F32x16 fma(const F32x16& a, const F32x16& b, const F32x16& c) {
#if defined(__FMA__)
  return each_part<float>([](auto x, auto y, auto z) { return TUFF_X86(fmadd_ps)(x, y, z); }, a, b, c);
#elif defined(TUFF_X86)
  return a * b + c;
#else
  return from_each_lane<float>([&](int lane) { return __builtin_fmaf(a[lane], b[lane], c[lane]); });
#endif
}

// c - a * b, which keeps a `c` of -0 where the product is +0.
TUFF_INLINE F32x16 fnma(const F32x16& a, const F32x16& b, const F32x16& c) { return fma(-a, b, c); }

// An infinity becomes the largest float of its sign. NaN gives any value.
TUFF_INLINE F32x16 clamp_to_finite(const F32x16& value) {
  constexpr float largest = __FLT_MAX__;
#if defined(__AVX512F__)
  constexpr int smaller_size_with_first_sign = 2;
  return each_part<float>(
      [](Native<float> x) { return _mm512_range_ps(x, _mm512_set1_ps(largest), smaller_size_with_first_sign); }, value);
#else
  return clamp(value, -largest, largest);
#endif
}

TUFF_INLINE F32x16 sqrt(const F32x16& value) {
#if defined(TUFF_X86)
  return each_part<float>([](auto x) { return TUFF_X86(sqrt_ps)(x); }, value);
#else
  return from_each_lane<float>([&](int lane) { return __builtin_sqrtf(value[lane]); });
#endif
}

enum class Rounding { nearest_even = 8, down = 9, up = 10 };  // x86's codes.

template <Rounding Mode>
TUFF_INLINE F32x16 round(const F32x16& value) {
#if defined(__AVX512F__)
  return each_part<float>([](Native<float> x) { return _mm512_roundscale_ps(x, static_cast<int>(Mode)); }, value);
#elif defined(TUFF_X86)
  return each_part<float>([](Native<float> x) { return TUFF_X86(round_ps)(x, static_cast<int>(Mode)); }, value);
#else
  return from_each_lane<float>([&](int lane) {
    if (Mode == Rounding::nearest_even) return __builtin_rintf(value[lane]);
    return Mode == Rounding::down ? __builtin_floorf(value[lane]) : __builtin_ceilf(value[lane]);
  });
#endif
}
TUFF_INLINE F32x16 floor(const F32x16& value) { return round<Rounding::down>(value); }
TUFF_INLINE F32x16 ceil(const F32x16& value) { return round<Rounding::up>(value); }

template <class T>
TUFF_INLINE F32x16 to_float(const Lanes<T>& value) {
  return each_part<float>([](Native<T> x) { return __builtin_convertvector(x, Native<float>); }, value);
}

// Both give INT32_MIN for NaN and for a value out of range.
TUFF_INLINE I32x16 truncate_to_int(const F32x16& value) {
#if defined(TUFF_X86)
  return each_part<int32_t>([](auto x) { return TUFF_X86(cvttps_epi32)(x); }, value);
#else
  const F32x16 in_range = select(abs(value) < 0x1p31F, value, -0x1p31F);
  return each_part<int32_t>([](Native<float> x) { return __builtin_convertvector(x, Native<int32_t>); }, in_range);
#endif
}
TUFF_INLINE I32x16 round_to_int(const F32x16& value) {
#if defined(TUFF_X86)
  return each_part<int32_t>([](auto x) { return TUFF_X86(cvtps_epi32)(x); }, value);
#else
  return truncate_to_int(round<Rounding::nearest_even>(value));
#endif
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

// The lane types, their operators and their masks. A value is an array of the CPU's own vectors rather than one wide
// vector, because compilers split wide vectors badly.
#pragma once

#if defined(__SSE2__)
// GCC 12 warns about the deliberately undefined operands in its own AVX-512 header.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#if !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#include <cstdint>
#include <type_traits>
#include <utility>

#include "base/abi/shader_abi.h"

// With a sanitizer's checks, wholly inlined kernels take fifteen times as long to compile.
#if defined(TUFF_SANITIZED)
#define TUFF_INLINE inline
#else
#define TUFF_INLINE __attribute__((always_inline)) inline
#endif
#define TUFF_UNROLL _Pragma("GCC unroll 16")
#define TUFF_ROLLED _Pragma("GCC unroll 1")

// Names the intrinsic for this level's vector width: TUFF_X86(sqrt_ps).
#if defined(__AVX512F__)
#define TUFF_X86(name) _mm512_##name
#elif defined(__AVX2__)
#define TUFF_X86(name) _mm256_##name
#elif defined(__SSE4_1__)
#define TUFF_X86(name) _mm_##name
#endif

namespace tuff::base::TUFF_CPU_LEVEL {

#if defined(__AVX512F__)
inline constexpr int native_bytes = 64;
#elif defined(__AVX2__)
inline constexpr int native_bytes = 32;
#else
inline constexpr int native_bytes = 16;
#endif
inline constexpr int part_count = 64 / native_bytes;
inline constexpr int lanes_per_part = native_bytes / 4;

template <class T, int Bytes>
struct VectorOf {
  typedef T Type __attribute__((vector_size(Bytes)));  // NOLINT(modernize-use-using): GCC needs a typedef here.
};
template <class T>
using Native = typename VectorOf<T, native_bytes>::Type;
using NativeBits = Native<long long>;  // What integer intrinsics take.

template <class T>
struct Lanes {
  Native<T> part[part_count];

  Lanes() = default;
  TUFF_INLINE Lanes(T value) {
    // Subtracting zero keeps the sign of -0, which adding it would lose.
    TUFF_UNROLL for (auto& vector : part) vector = value - Native<T>{};
  }
  TUFF_INLINE T operator[](uint32_t lane) const {
    T value;
    __builtin_memcpy(&value, reinterpret_cast<const char*>(part) + lane * sizeof(T), sizeof(T));
    return value;
  }
};

using F32x16 = Lanes<float>;
using I32x16 = Lanes<int32_t>;
using U32x16 = Lanes<uint32_t>;
using U16x32 = Lanes<uint16_t>;  // Two halves for each lane.
using I16x32 = Lanes<int16_t>;
using Mask16 = I32x16;  // All ones or all zeros in each lane.

// Applies `operation` to the matching native vectors of each argument.
template <class R, class Operation, class... Ts>
TUFF_INLINE Lanes<R> each_part(Operation operation, const Lanes<Ts>&... values) {
  Lanes<R> result;
  TUFF_UNROLL for (int i = 0; i < part_count; ++i) result.part[i] = (Native<R>)operation(values.part[i]...);
  return result;
}

template <class R, class T>
TUFF_INLINE Lanes<R> as(const Lanes<T>& value) {
  return each_part<R>([](auto v) { return v; }, value);
}

// An operand that may also be given as a scalar.
template <class T>
using Operand = std::type_identity_t<Lanes<T>>;

#define TUFF_LANE_OPERATOR(op, Result)                                            \
  template <class T>                                                              \
  TUFF_INLINE Lanes<Result> operator op(const Lanes<T>& a, const Operand<T>& b) { \
    return each_part<Result>([](auto x, auto y) { return x op y; }, a, b);        \
  }
#define TUFF_LANE_ARITHMETIC(op)                                                   \
  TUFF_LANE_OPERATOR(op, T)                                                        \
  template <class T>                                                               \
  TUFF_INLINE Lanes<T> operator op(std::type_identity_t<T> a, const Lanes<T>& b) { \
    return Lanes<T>(a) op b;                                                       \
  }                                                                                \
  template <class T>                                                               \
  TUFF_INLINE Lanes<T>& operator op##=(Lanes<T>& a, const Operand<T>& b) {         \
    return a = a op b;                                                             \
  }
TUFF_LANE_ARITHMETIC(+)
TUFF_LANE_ARITHMETIC(-)
TUFF_LANE_ARITHMETIC(*)
TUFF_LANE_ARITHMETIC(/)
TUFF_LANE_ARITHMETIC(&)
TUFF_LANE_ARITHMETIC(|)
TUFF_LANE_ARITHMETIC(^)
TUFF_LANE_ARITHMETIC(<<)  // The count must be below the bit width.
TUFF_LANE_ARITHMETIC(>>)
TUFF_LANE_OPERATOR(==, int32_t)
TUFF_LANE_OPERATOR(!=, int32_t)
TUFF_LANE_OPERATOR(<, int32_t)
TUFF_LANE_OPERATOR(<=, int32_t)
TUFF_LANE_OPERATOR(>, int32_t)
TUFF_LANE_OPERATOR(>=, int32_t)
#undef TUFF_LANE_ARITHMETIC
#undef TUFF_LANE_OPERATOR

template <class T>
TUFF_INLINE Lanes<T> operator-(const Lanes<T>& a) {
  return each_part<T>([](auto x) { return -x; }, a);
}
template <class T>
TUFF_INLINE Lanes<T> operator~(const Lanes<T>& a) {
  return each_part<T>([](auto x) { return ~x; }, a);
}

template <class T>
TUFF_INLINE Lanes<T> select(const Mask16& mask, const Lanes<T>& yes, const Operand<T>& no) {
  static_assert(sizeof(T) == 4);
  return each_part<T>([](auto m, auto y, auto n) { return m < 0 ? y : n; }, mask, yes, no);
}

// Has the compiler make the value in whole registers, where it would otherwise take it apart for its uses.
template <class T>
TUFF_INLINE Lanes<T> kept_whole(Lanes<T> value) {
#if defined(TUFF_X86)
  TUFF_UNROLL for (auto& part : value.part) __asm__("" : "+v"(part));
#endif
  return value;
}

// For a mask that is used after a branch. Without mask registers the compiler would carry it there in narrower lanes.
TUFF_INLINE Mask16 kept_wide(const Mask16& mask) { return part_count == 1 ? mask : kept_whole(mask); }

// Builds a value from `element(lane)`.
template <class T, class Element>
TUFF_INLINE Lanes<T> from_each_lane(Element element) {
  static_assert(sizeof(T) == 4);
  Lanes<T> result{};
  TUFF_UNROLL for (int lane = 0; lane < 16; ++lane) {
    result.part[lane / lanes_per_part][lane % lanes_per_part] = static_cast<T>(element(lane));
  }
  return result;
}

TUFF_INLINE I32x16 lane_indices() {
  return from_each_lane<int32_t>([](int lane) { return lane; });
}

// The sign bit of each lane, lane 0 lowest.
TUFF_INLINE uint32_t to_bits(const Mask16& mask) {
  uint32_t bits = 0;
#if defined(__AVX512F__)
  bits = _mm512_movepi32_mask((NativeBits)mask.part[0]);
#elif defined(TUFF_X86)
  TUFF_UNROLL for (int i = 0; i < part_count; ++i) {
    bits |= static_cast<uint32_t>(TUFF_X86(movemask_ps)((Native<float>)mask.part[i])) << (i * lanes_per_part);
  }
#else
  TUFF_UNROLL for (uint32_t lane = 0; lane < 16; ++lane) bits |= (static_cast<uint32_t>(mask[lane]) >> 31) << lane;
#endif
  return bits;
}

TUFF_INLINE Mask16 to_mask(uint32_t bits) {
#if defined(__AVX512F__)
  Mask16 mask;
  mask.part[0] = (Native<int32_t>)_mm512_movm_epi32(static_cast<__mmask16>(bits));
  return mask;
#else
  const I32x16 lane_bit = from_each_lane<int32_t>([](int lane) { return 1 << lane; });
  return (lane_bit & static_cast<int32_t>(bits)) == lane_bit;
#endif
}

inline constexpr uint32_t all_lanes = 0xFFFF;
TUFF_INLINE uint32_t first_lanes(uint32_t count) { return count < lane_count ? (1U << count) - 1 : all_lanes; }
TUFF_INLINE bool any(const Mask16& mask) { return to_bits(mask) != 0; }
TUFF_INLINE bool all(const Mask16& mask) { return to_bits(mask) == all_lanes; }

}  // namespace tuff::base::TUFF_CPU_LEVEL

// Lanes as four groups of four. Shuffles within a group cost one instruction on every CPU, so 2 x 2 pixels and
// four-component records both move in these units.
#pragma once

#include <array>

#include "base/lanes/memory.h"

namespace tuff::base::TUFF_CPU_LEVEL {

template <class T>
using Quad = typename VectorOf<T, 16>::Type;

template <class T>
TUFF_INLINE Lanes<T> from_quads(Quad<T> a, Quad<T> b, Quad<T> c, Quad<T> d) {
  Lanes<T> result;
#if defined(__AVX2__)
  const auto low = __builtin_shufflevector(a, b, 0, 1, 2, 3, 4, 5, 6, 7);
  const auto high = __builtin_shufflevector(c, d, 0, 1, 2, 3, 4, 5, 6, 7);
#if defined(__AVX512F__)
  result.part[0] = __builtin_shufflevector(low, high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
#else
  result.part[0] = low;
  result.part[1] = high;
#endif
#else
  result.part[0] = a;
  result.part[1] = b;
  result.part[2] = c;
  result.part[3] = d;
#endif
  return result;
}

template <int Index, class T>
TUFF_INLINE Quad<T> quad(const Lanes<T>& value) {
  constexpr int first = Index * 4 % lanes_per_part;
  const Native<T> part = value.part[Index * 4 / lanes_per_part];
  return __builtin_shufflevector(part, part, first, first + 1, first + 2, first + 3);
}

template <class T>
TUFF_INLINE Lanes<T> load_quads(const void* a, const void* b, const void* c, const void* d) {
  return from_quads<T>(load_scalar<Quad<T>>(a), load_scalar<Quad<T>>(b), load_scalar<Quad<T>>(c),
                       load_scalar<Quad<T>>(d));
}

template <class T>
TUFF_INLINE void store_quads(const Lanes<T>& value, void* a, void* b, void* c, void* d) {
  store_scalar(a, quad<0>(value));
  store_scalar(b, quad<1>(value));
  store_scalar(c, quad<2>(value));
  store_scalar(d, quad<3>(value));
}

// Each quad takes the members named, where 0 to 3 are of `first` and 4 to 7 of `second`.
template <int A, int B, int C, int D, class T>
TUFF_INLINE Lanes<T> shuffle_quads(const Lanes<T>& first, const Lanes<T>& second) {
  return each_part<T>(
      [](Native<T> x, Native<T> y) {
#define TUFF_MEMBER(index, start) ((index) % 4 + (start) + (index) / 4 * lanes_per_part)
#define TUFF_MEMBERS(start) TUFF_MEMBER(A, start), TUFF_MEMBER(B, start), TUFF_MEMBER(C, start), TUFF_MEMBER(D, start)
#if defined(__AVX512F__)
        return __builtin_shufflevector(x, y, TUFF_MEMBERS(0), TUFF_MEMBERS(4), TUFF_MEMBERS(8), TUFF_MEMBERS(12));
#elif defined(__AVX2__)
        return __builtin_shufflevector(x, y, TUFF_MEMBERS(0), TUFF_MEMBERS(4));
#else
        return __builtin_shufflevector(x, y, TUFF_MEMBERS(0));
#endif
#undef TUFF_MEMBERS
#undef TUFF_MEMBER
      },
      first, second);
}

template <int A, int B, int C, int D, class T>
TUFF_INLINE Lanes<T> shuffle_quads(const Lanes<T>& value) {
  return shuffle_quads<A, B, C, D>(value, value);
}

template <int Member, class T>
TUFF_INLINE Lanes<T> broadcast_in_quads(const Lanes<T>& value) {
  return shuffle_quads<Member, Member, Member, Member>(value);
}

// Between a 4 x 4 block as four rows and as four 2 x 2 quads. It is its own inverse.
TUFF_INLINE U32x16 swap_rows_and_quads(const U32x16& value) {
#if defined(__AVX512F__)
  return each_part<uint32_t>(
      [](Native<uint32_t> x) {
        return __builtin_shufflevector(x, x, 0, 1, 4, 5, 2, 3, 6, 7, 8, 9, 12, 13, 10, 11, 14, 15);
      },
      value);
#elif defined(__AVX2__)
  return each_part<uint32_t>([](Native<uint32_t> x) { return __builtin_shufflevector(x, x, 0, 1, 4, 5, 2, 3, 6, 7); },
                             value);
#else
  const auto& [a, b, c, d] = value.part;
  return from_quads<uint32_t>(__builtin_shufflevector(a, b, 0, 1, 4, 5), __builtin_shufflevector(a, b, 2, 3, 6, 7),
                              __builtin_shufflevector(c, d, 0, 1, 4, 5), __builtin_shufflevector(c, d, 2, 3, 6, 7));
#endif
}

template <class T>
using Lanes4 = std::array<Lanes<T>, 4>;

// Transposes the 4 x 4 matrix that each quad makes across the four values.
template <class T>
TUFF_INLINE Lanes4<T> transpose_quads(const Lanes4<T>& rows) {
  const Lanes<T> low01 = shuffle_quads<0, 4, 1, 5>(rows[0], rows[1]);
  const Lanes<T> low23 = shuffle_quads<0, 4, 1, 5>(rows[2], rows[3]);
  const Lanes<T> high01 = shuffle_quads<2, 6, 3, 7>(rows[0], rows[1]);
  const Lanes<T> high23 = shuffle_quads<2, 6, 3, 7>(rows[2], rows[3]);
  return {shuffle_quads<0, 1, 4, 5>(low01, low23), shuffle_quads<2, 3, 6, 7>(low01, low23),
          shuffle_quads<0, 1, 4, 5>(high01, high23), shuffle_quads<2, 3, 6, 7>(high01, high23)};
}

// Loads a four-word record for each lane from `address(lane)`, and returns one value for each word.
template <class T, class Address>
TUFF_INLINE Lanes4<T> load_records(Address address) {
  Lanes4<T> rows;
  TUFF_UNROLL for (int i = 0; i < 4; ++i) {
    rows[i] = load_quads<T>(address(i), address(i + 4), address(i + 8), address(i + 12));
  }
  return transpose_quads(rows);
}

template <class T, class Address>
TUFF_INLINE void store_records(const Lanes4<T>& words, Address address) {
  const Lanes4<T> rows = transpose_quads(words);
  TUFF_UNROLL for (int i = 0; i < 4; ++i) {
    store_quads(rows[i], address(i), address(i + 4), address(i + 8), address(i + 12));
  }
}

// Each quad takes two words from `first(quad)` and two from `second(quad)`.
template <class First, class Second>
TUFF_INLINE U32x16 load_pairs(First first, Second second) {
  const auto one = [&](int index) {
    return (Quad<uint32_t>)Quad<uint64_t>{load_scalar<uint64_t>(first(index)), load_scalar<uint64_t>(second(index))};
  };
  return from_quads<uint32_t>(one(0), one(1), one(2), one(3));
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

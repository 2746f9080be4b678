// Moves sixteen elements between memory and lanes. Only load_padded_elements touches any byte beside them.
#pragma once

#include <bit>
#include <cstddef>

#include "texel/kernels/codec.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

TUFF_INLINE Quad<uint32_t> load_two_pairs(const void* first, const void* second) {
  Quad<double> pairs{load_scalar<double>(first), load_scalar<double>(second)};
#if defined(TUFF_X86)
  __asm__("" : "+x"(pairs));  // The second load then goes straight into its half.
#endif
  return (Quad<uint32_t>)pairs;
}

template <class Word>
TUFF_INLINE Quad<uint32_t> load_four_words(const void* a, const void* b, const void* c, const void* d) {
  Quad<uint32_t> words{load_scalar<Word>(a), load_scalar<Word>(b), load_scalar<Word>(c), load_scalar<Word>(d)};
#if defined(TUFF_X86)
  __asm__("" : "+x"(words));  // Short chains of inserts, where the compiler would make one long one.
#endif
  return words;
}

// The two words at `address(lane)`.
template <class Address>
TUFF_INLINE std::array<U32x16, 2> load_two_words(Address address) {
  const auto two = [&](int lane)
                       __attribute__((always_inline)) { return load_two_pairs(address(lane), address(lane + 1)); };
  const U32x16 front = from_quads<uint32_t>(two(0), two(4), two(8), two(12));
  const U32x16 back = from_quads<uint32_t>(two(2), two(6), two(10), two(14));
  return {shuffle_quads<0, 2, 4, 6>(front, back), shuffle_quads<1, 3, 5, 7>(front, back)};
}

template <class Word, class Address>
TUFF_INLINE U32x16 load_one_word(Address address, uint32_t offset_bytes = 0) {
  const auto at = [&](int lane) { return address(lane) + offset_bytes; };
  const auto four = [&](int first) __attribute__((always_inline)) {
    return load_four_words<Word>(at(first), at(first + 1), at(first + 2), at(first + 3));
  };
  return from_quads<uint32_t>(four(0), four(4), four(8), four(12));
}

// Reads on to the next of 4, 8 and 16 bytes, which an image has room for and a buffer has not.
template <class Address>
TUFF_INLINE Elements load_padded_elements(uint32_t element_bytes, Address address) {
  if (element_bytes > 8) return load_records<uint32_t>(address);
  if (element_bytes > 4) {
    const auto [low, high] = load_two_words(address);
    return {low, high, 0U, 0U};
  }
  return {load_one_word<uint32_t>(address), 0U, 0U, 0U};
}

template <class Address>
TUFF_INLINE Elements load_elements(uint32_t element_bytes, Address address) {
  switch (element_bytes) {
    case 1:
      return {load_one_word<uint8_t>(address), 0U, 0U, 0U};
    case 2:
      return {load_one_word<uint16_t>(address), 0U, 0U, 0U};
    case 3:
      return {load_one_word<uint16_t>(address) | load_one_word<uint8_t>(address, 2) << 16U, 0U, 0U, 0U};
    case 6:
      return {load_one_word<uint32_t>(address), load_one_word<uint16_t>(address, 4), 0U, 0U};
    case 12: {
      const auto [low, high] = load_two_words(address);
      return {low, high, load_one_word<uint32_t>(address, 8), 0U};
    }
    default:
      return load_padded_elements(element_bytes, address);
  }
}

template <uint32_t Bytes, class Address>
TUFF_INLINE void store_elements_of_size(const Elements& elements, uint32_t lanes, Address address) {
  std::array<LaneWords, (Bytes + 3) / 4> words;
  TUFF_UNROLL for (uint32_t i = 0; i < words.size(); ++i) words[i] = spill(elements[i]);
  const auto store_lane = [&](int lane) {
    std::byte* target = address(lane);
    TUFF_UNROLL for (uint32_t i = 0; i < words.size(); ++i) {
      __builtin_memcpy(target + 4 * i, &words[i].lane[lane], Bytes - 4 * i < 4 ? Bytes - 4 * i : 4);
    }
  };
  if ((Bytes == 4 || Bytes == 8) && lanes == all_lanes) {
    TUFF_UNROLL for (int lane = 0; lane < 16; ++lane) store_lane(lane);
    return;
  }
  for (; lanes != 0; lanes &= lanes - 1) store_lane(std::countr_zero(lanes));
}

// Stores the lanes whose bits are set, lowest first.
template <class Address>
TUFF_INLINE void store_elements(uint32_t element_bytes, const Elements& elements, uint32_t lanes, Address address) {
  switch (element_bytes) {
    case 1:
      return store_elements_of_size<1>(elements, lanes, address);
    case 2:
      return store_elements_of_size<2>(elements, lanes, address);
    case 3:
      return store_elements_of_size<3>(elements, lanes, address);
    case 4:
      return store_elements_of_size<4>(elements, lanes, address);
    case 6:
      return store_elements_of_size<6>(elements, lanes, address);
    case 8:
      return store_elements_of_size<8>(elements, lanes, address);
    case 12:
      return store_elements_of_size<12>(elements, lanes, address);
    case 16:
      return store_elements_of_size<16>(elements, lanes, address);
  }
}

Elements load_row(uint32_t element_bytes, const std::byte* row);
void store_row(uint32_t element_bytes, const Elements& elements, uint32_t count, std::byte* row);

}  // namespace tuff::texel::TUFF_CPU_LEVEL

// Arithmetic on the 16-bit halves of each lane that the operators do not give. Include it beside base/lanes.h.
#pragma once

#include "base/lanes/arithmetic.h"

namespace tuff::base::TUFF_CPU_LEVEL {

// The high 16 bits of each product.
TUFF_INLINE U16x32 multiply_high(const U16x32& a, const U16x32& b) {
#if defined(TUFF_X86)
  return each_part<uint16_t>([](auto x, auto y) { return TUFF_X86(mulhi_epu16)((NativeBits)x, (NativeBits)y); }, a, b);
#else
  const U32x16 x = as<uint32_t>(a);
  const U32x16 y = as<uint32_t>(b);
  return as<uint16_t>(((x & 0xFFFFU) * (y & 0xFFFFU)) >> 16U | (((x >> 16U) * (y >> 16U)) & 0xFFFF0000U));
#endif
}

// In each lane, the product of the low halves plus that of the high halves.
TUFF_INLINE I32x16 dot_halves(const I16x32& a, const I16x32& b) {
#if defined(TUFF_X86)
  return each_part<int32_t>([](auto x, auto y) { return TUFF_X86(madd_epi16)((NativeBits)x, (NativeBits)y); }, a, b);
#else
  const I32x16 x = as<int32_t>(a);
  const I32x16 y = as<int32_t>(b);
  return (x << 16 >> 16) * (y << 16 >> 16) + (x >> 16) * (y >> 16);
#endif
}

// Zero where `b` is the greater.
TUFF_INLINE U16x32 subtract_saturating(const U16x32& a, const U16x32& b) {
#if defined(TUFF_X86)
  return each_part<uint16_t>([](auto x, auto y) { return TUFF_X86(subs_epu16)((NativeBits)x, (NativeBits)y); }, a, b);
#else
  return max(a, b) - b;
#endif
}

// One byte from each value, the first lowest. Values below 0 or above 255 give those.
TUFF_INLINE U32x16 pack_saturated_bytes(const I32x16& a, const I32x16& b, const I32x16& c, const I32x16& d) {
#if defined(TUFF_X86)
  // Packing leaves each quad's bytes in the order of the values, so they are transposed afterwards.
  const U32x16 order = from_each_lane<uint32_t>([](int lane) { return 0x0C080400U + 0x01010101U * (lane % 4); });
  return each_part<uint32_t>(
      [](auto first, auto second, auto third, auto fourth, auto indices) {
        const NativeBits bytes = TUFF_X86(packus_epi16)(TUFF_X86(packs_epi32)((NativeBits)first, (NativeBits)second),
                                                        TUFF_X86(packs_epi32)((NativeBits)third, (NativeBits)fourth));
        return TUFF_X86(shuffle_epi8)(bytes, (NativeBits)indices);
      },
      a, b, c, d, order);
#else
  return as<uint32_t>(clamp(a, 0, 255)) | as<uint32_t>(clamp(b, 0, 255)) << 8U | as<uint32_t>(clamp(c, 0, 255)) << 16U |
         as<uint32_t>(clamp(d, 0, 255)) << 24U;
#endif
}

// Each lane's value, which must be below 65536, in both of its halves.
TUFF_INLINE U16x32 in_both_halves(const I32x16& value) { return as<uint16_t>(value | value << 16); }

}  // namespace tuff::base::TUFF_CPU_LEVEL

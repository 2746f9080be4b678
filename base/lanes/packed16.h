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

// Zero where `b` is the greater.
TUFF_INLINE U16x32 subtract_saturating(const U16x32& a, const U16x32& b) {
#if defined(TUFF_X86)
  return each_part<uint16_t>([](auto x, auto y) { return TUFF_X86(subs_epu16)((NativeBits)x, (NativeBits)y); }, a, b);
#else
  return max(a, b) - b;
#endif
}

// Each lane's value, which must be below 65536, in both of its halves.
TUFF_INLINE U16x32 in_both_halves(const I32x16& value) { return as<uint16_t>(value | value << 16); }

}  // namespace tuff::base::TUFF_CPU_LEVEL

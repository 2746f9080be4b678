// From the bits of one channel to a shader's value, for kernels that want only some channels or know their kind.
#pragma once

#include "texel/kernels/srgb.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

constexpr uint32_t low_bits(uint32_t count) { return count >= 32 ? ~0U : (1U << count) - 1; }

// The low byte over 255, correctly rounded without a division: the first product is exact, and the second is tiny.
TUFF_INLINE U32x16 decode_unorm8(const U32x16& codes) {
  const F32x16 code = to_float(as<int32_t>(codes & 0xFFU));
  return as<uint32_t>(fma(code, 0x1.01p-8F, code * (0x1p-16F / 255)));
}

// An element is three 9-bit mantissas under a 5-bit exponent, and a channel is mantissa * 2^(exponent - 24).
inline constexpr uint32_t shared_mantissa_bits = 9;
TUFF_INLINE F32x16 shared_exponent_scale(const U32x16& word) {
  return as<float>(((word >> 27U) + (127U - 24U)) << 23U);
}

TUFF_INLINE U32x16 decode_channel(const U32x16& word, uint32_t shift, uint32_t bits, Numeric numeric) {
  if (bits >= 32) return word;
  const auto unsigned_code = [&] { return word >> shift & low_bits(bits); };
  const auto signed_code = [&] { return as<int32_t>(word << (32 - shift - bits)) >> static_cast<int32_t>(32 - bits); };
  switch (numeric) {
    case Numeric::unorm:
      if (bits == 8) return decode_unorm8(word >> shift);
      return as<uint32_t>(to_float(as<int32_t>(unsigned_code())) /
                          to_float(I32x16(static_cast<int32_t>(low_bits(bits)))));
    case Numeric::snorm:
      return as<uint32_t>(
          max(to_float(signed_code()) / to_float(I32x16(static_cast<int32_t>(low_bits(bits - 1)))), -1.0F));
    case Numeric::uscaled:
      return as<uint32_t>(to_float(as<int32_t>(unsigned_code())));
    case Numeric::sscaled:
      return as<uint32_t>(to_float(signed_code()));
    case Numeric::uint:
      return unsigned_code();
    case Numeric::sint:
      return as<uint32_t>(signed_code());
    case Numeric::ufloat:
      if (bits >= 16) return word;  // No format has such a channel.
      if (bits == shared_mantissa_bits)
        return as<uint32_t>(to_float(as<int32_t>(unsigned_code())) * shared_exponent_scale(word));
      return as<uint32_t>(half_to_float(unsigned_code() << (15 - bits)));  // A half without its sign and lowest bits.
    case Numeric::sfloat:
      return as<uint32_t>(half_to_float(word >> shift));
    case Numeric::srgb:
      return as<uint32_t>(decode_srgb(word >> shift));
  }
  return word;
}

// Calls `work` with the numeric format as a constant, so that a run of decode_channel decides only once.
template <class Work>
TUFF_INLINE void with_constant_numeric(Numeric numeric, Work work) {
  switch (numeric) {
    case Numeric::unorm:
      return work(Numeric::unorm);
    case Numeric::snorm:
      return work(Numeric::snorm);
    case Numeric::uscaled:
      return work(Numeric::uscaled);
    case Numeric::sscaled:
      return work(Numeric::sscaled);
    case Numeric::uint:
      return work(Numeric::uint);
    case Numeric::sint:
      return work(Numeric::sint);
    case Numeric::ufloat:
      return work(Numeric::ufloat);
    case Numeric::sfloat:
      return work(Numeric::sfloat);
    case Numeric::srgb:
      return work(Numeric::srgb);
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

#include "texel/kernels/codec.h"

#include "texel/kernels/decode_channel.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

TUFF_INLINE F32x16 zero_if_nan(const F32x16& value) { return select(abs(value) >= 0.0F, value, 0.0F); }

// Rounds to nearest even. A finite value too large for the format becomes its largest finite one.
U32x16 encode_unsigned_float(const F32x16& value, uint32_t mantissa_bits) {
  const uint32_t dropped = 23 - mantissa_bits;
  const uint32_t infinity = 31U << mantissa_bits;
  const F32x16 size = max(value, 0.0F);
  const U32x16 bits = as<uint32_t>(size);
  const U32x16 normal = (bits - (112U << 23) + low_bits(dropped - 1) + (bits >> dropped & 1U)) >> dropped;
  const U32x16 denormal = as<uint32_t>(round_to_int(size * static_cast<float>(1U << (14 + mantissa_bits))));
  const U32x16 finite = select(size < 0x1p-14F, denormal, min(normal, infinity - 1));
  const U32x16 number = select(bits == 0x7F800000U, U32x16(infinity), finite);
  return select(abs(value) >= 0.0F, number, infinity | 1U << (mantissa_bits - 1));
}

// The result may have bits set above the channel's.
TUFF_INLINE U32x16 encode_channel(const U32x16& texel, uint32_t bits, Numeric numeric) {
  if (bits >= 32) return texel;
  const F32x16 value = as<float>(texel);
  const auto largest = static_cast<float>(low_bits(bits));
  const auto largest_signed = static_cast<int32_t>(low_bits(bits - 1));
  const auto signed_scale = static_cast<float>(largest_signed);
  switch (numeric) {
    case Numeric::unorm:
      return as<uint32_t>(round_to_int(clamp(value, 0.0F, 1.0F) * largest));
    case Numeric::snorm:
      return as<uint32_t>(round_to_int(clamp(zero_if_nan(value), -1.0F, 1.0F) * signed_scale));
    case Numeric::uscaled:
      return as<uint32_t>(round_to_int(clamp(value, 0.0F, largest)));
    case Numeric::sscaled:
      return as<uint32_t>(round_to_int(clamp(zero_if_nan(value), -signed_scale - 1, signed_scale)));
    case Numeric::uint:
      return min(texel, low_bits(bits));
    case Numeric::sint:
      return as<uint32_t>(clamp(as<int32_t>(texel), -largest_signed - 1, largest_signed));
    case Numeric::ufloat:
      return encode_unsigned_float(value, bits - 5);
    case Numeric::sfloat:
      return float_to_half(value);
    case Numeric::srgb:
      return encode_srgb(value);
  }
  return texel;
}

U32x16 encode_shared_exponent(const Texels& texels) {
  std::array<F32x16, 3> values;
  for (int i = 0; i < 3; ++i) values[i] = clamp(as<float>(texels[i]), 0.0F, 65408.0F);
  const F32x16 largest = max(values[0], max(values[1], values[2]));
  I32x16 exponent = max((as<int32_t>(largest) >> 23) - 127, -16) + 16;
  const auto mantissa = [&](const F32x16& value) {
    return as<uint32_t>(truncate_to_int(value * as<float>((127 + 24 - exponent) << 23) + 0.5F));
  };
  exponent -= mantissa(largest) == 512U;  // A true comparison is -1.
  return mantissa(values[0]) | mantissa(values[1]) << 9U | mantissa(values[2]) << 18U | as<uint32_t>(exponent) << 27U;
}

constexpr Numeric channel_numeric(const FormatInfo& format, int channel) {
  return channel == 3 && format.numeric == Numeric::srgb ? Numeric::unorm : format.numeric;
}

}  // namespace

constinit const std::array<float, 256> srgb_code_values = [] {
  std::array<float, 256> table{};
  for (int code = 0; code < 256; ++code) {
    const double value = code / 255.0;
    const double base = (value + 0.055) / 1.055;
    // base^2.4 is the square times the square's fifth root, which Newton's method finds at compile time.
    double root = 1;
    for (int step = 0; step < 20; ++step) root = (4 * root + base * base / (root * root * root * root)) / 5;
    table[code] = static_cast<float>(value <= 0.04045 ? value / 12.92 : base * base * root);
  }
  return table;
}();

Texels decode(const FormatInfo& format, const Elements& elements) {
  if (format.channels[0].bits == 64) {
    return format.element_bytes == 8 ? Texels{elements[0], elements[1], 0U, 1U} : elements;
  }
  Texels texels;
  for (int i = 0; i < 4; ++i) {
    const Channel channel = format.channels[i];
    if (channel.bits == 0) {
      texels[i] = i == 3 ? one_bits(format) : 0U;
    } else {
      texels[i] = decode_channel(elements[channel.shift_bits / 32], channel.shift_bits % 32, channel.bits,
                                 channel_numeric(format, i));
    }
  }
  return texels;
}

Elements encode(const FormatInfo& format, const Texels& texels) {
  if (format.encoding == Encoding::shared_exponent) return {encode_shared_exponent(texels), 0U, 0U, 0U};
  if (format.channels[0].bits == 64) return texels;
  Elements elements{0U, 0U, 0U, 0U};
  for (int i = 0; i < 4; ++i) {
    const Channel channel = format.channels[i];
    if (channel.bits == 0) continue;
    const U32x16 code = encode_channel(texels[i], channel.bits, channel_numeric(format, i)) & low_bits(channel.bits);
    elements[channel.shift_bits / 32] |= code << (channel.shift_bits % 32U);
  }
  return elements;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

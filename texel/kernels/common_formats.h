// The codec's work for the commonest formats, inline and to the same bits. Other formats go on to the codec.
#pragma once

#include "texel/kernels/codec.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// The low byte over 255, correctly rounded without a division: the first product is exact, and the second is tiny.
TUFF_INLINE U32x16 decode_unorm8(const U32x16& codes) {
  const F32x16 code = to_float(as<int32_t>(codes & 0xFFU));
  return as<uint32_t>(fma(code, 0x1.01p-8F, code * (0x1p-16F / 255)));
}

constexpr bool is_four_unorm_bytes(const FormatInfo& format) {
  return format.numeric == Numeric::unorm && format.element_bytes == 4 && format.channels[3].bits == 8;
}

constexpr bool is_four_halves(const FormatInfo& format) { return format.format == VK_FORMAT_R16G16B16A16_SFLOAT; }

TUFF_INLINE Texels decode_inline(const FormatInfo& format, const Elements& elements) {
  if (is_four_unorm_bytes(format)) {
    const U32x16& word = elements[0];
    return {decode_unorm8(word >> format.channels[0].shift_bits), decode_unorm8(word >> 8U),
            decode_unorm8(word >> format.channels[2].shift_bits), decode_unorm8(word >> 24U)};
  }
  if (format.channels[0].bits == 32) {
    const uint32_t bytes = format.element_bytes;
    return {elements[0], bytes > 4 ? elements[1] : 0U, bytes > 8 ? elements[2] : 0U,
            bytes > 12 ? elements[3] : one_bits(format)};
  }
  if (is_four_halves(format)) {
    const auto widen = [](const U32x16& half) { return as<uint32_t>(half_to_float(half)); };
    return {widen(elements[0]), widen(elements[0] >> 16U), widen(elements[1]), widen(elements[1] >> 16U)};
  }
  // The copy keeps the cases above from storing their elements for this call.
  return decode(format, {elements[0], elements[1], elements[2], elements[3]});
}

TUFF_INLINE Elements encode_inline(const FormatInfo& format, const Texels& texels) {
  if (is_four_unorm_bytes(format)) {
    const auto code = [&](int i) {
      return as<uint32_t>(round_to_int(clamp(as<float>(texels[i]), 0.0F, 1.0F) * 255.0F));
    };
    return {code(0) << format.channels[0].shift_bits | code(1) << 8U | code(2) << format.channels[2].shift_bits |
                code(3) << 24U,
            0U, 0U, 0U};
  }
  if (format.channels[0].bits == 32) return texels;
  if (is_four_halves(format)) {
    const auto narrow = [&](int i) { return float_to_half(as<float>(texels[i])); };
    return {narrow(0) | narrow(1) << 16U, narrow(2) | narrow(3) << 16U, 0U, 0U};
  }
  return encode(format, {texels[0], texels[1], texels[2], texels[3]});
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

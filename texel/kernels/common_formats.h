// Encoding for the commonest formats, inline and to the same bits. Other formats go on to the codec.
#pragma once

#include "texel/kernels/codec.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

constexpr bool is_four_unorm_bytes(const FormatInfo& format) {
  return format.numeric == Numeric::unorm && format.element_bytes == 4 && format.channels[3].bits == 8;
}

constexpr bool is_four_halves(const FormatInfo& format) { return format.format == VK_FORMAT_R16G16B16A16_SFLOAT; }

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

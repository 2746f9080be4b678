// Works out a ChannelLayout, at compile time where the swizzle is known.
#pragma once

#include <algorithm>

#include "base/abi/image_abi.h"
#include "texel/channels.h"

namespace tuff::texel {

constexpr StoredChannel describe_channel(uint8_t component, Channel channel, Numeric numeric) {
  StoredChannel stored{.component = component,
                       .word = static_cast<uint8_t>(channel.shift_bits / 32),
                       .bits = channel.bits,
                       .shift_bits = channel.shift_bits % 32U};
  if (channel.bits >= 32) return stored;
  stored.mask = (1U << channel.bits) - 1;
  stored.other_bits = 32 - channel.bits;
  stored.bits_above = stored.other_bits - stored.shift_bits;
  const auto largest_signed = static_cast<int32_t>(stored.mask / 2);
  stored.lowest_code = numeric == Numeric::snorm ? -largest_signed : -largest_signed - 1;
  if (numeric == Numeric::unorm) stored.code_of_one = static_cast<float>(stored.mask);
  if (numeric == Numeric::snorm) stored.code_of_one = static_cast<float>(largest_signed);
  return stored;
}

// The shader swizzles a 64-bit texel itself: see base::WideTexel.
constexpr ChannelLayout lay_out_wide_channel(const FormatInfo& format, const Swizzle& swizzle) {
  ChannelLayout layout{.element_bytes = format.element_bytes,
                       .count = 2,
                       .numeric = format.numeric,
                       .is_wide = true,
                       .has_constants = true,
                       .sources = {0, 1, no_channel, no_channel}};
  layout.channels[0] = {.component = 0, .result = 0, .word = 0, .bits = 32};
  layout.channels[1] = {.component = 1, .result = 1, .word = 1, .bits = 32};
  for (uint32_t result = 0; result < 4; ++result) {
    if ((swizzle[result] == 0) != (result == 0)) layout.constants[2] |= base::WideTexel::value_bit(result);
    if (swizzle[result] == 3 || swizzle[result] == swizzle_one) layout.constants[3] |= base::WideTexel::one_bit(result);
  }
  return layout;
}

constexpr ChannelLayout lay_out_channels(const FormatInfo& format, const FormatInfo& decoded, const Swizzle& swizzle) {
  if (format.channels[0].bits > 32) return lay_out_wide_channel(format, swizzle);
  ChannelLayout layout{.element_bytes = decoded.element_bytes, .numeric = decoded.numeric};
  std::array<uint8_t, 6> place_of{no_channel, no_channel, no_channel, no_channel, no_channel, no_channel};
  for (uint8_t component = 0; component < 4; ++component) {
    const Channel own = format.channels[component];
    if (own.bits == 0) continue;
    const auto lies_below = [&](Channel other) { return other.bits != 0 && other.shift_bits < own.shift_bits; };
    place_of[component] = std::count_if(format.channels.begin(), format.channels.end(), lies_below);
    layout.channels[place_of[component]] = describe_channel(component, own, decoded.numeric);
    ++layout.count;
  }
  for (uint8_t result = 0; result < 4; ++result) {
    const uint8_t source = layout.sources[result] = place_of[swizzle[result]];
    if (source == no_channel) {
      layout.has_constants = true;
      if (swizzle[result] == 3 || swizzle[result] == swizzle_one) layout.constants[result] = one_bits(format);
    } else if (layout.channels[source].result == no_channel) {
      layout.channels[source].result = result;
    } else {
      layout.has_repeats = true;
    }
  }
  return layout;
}

}  // namespace tuff::texel

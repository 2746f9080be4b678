// The way from an element's bits to a shader's four results, worked out once for a format and a swizzle. Kernels work
// on the channels that an element has, in the order in which it stores them, and put each straight in its place.
#pragma once

#include "texel/format.h"

namespace tuff::texel {

// A swizzle holds a channel's index or one of these.
inline constexpr uint8_t swizzle_zero = 4;
inline constexpr uint8_t swizzle_one = 5;
using Swizzle = std::array<uint8_t, 4>;
inline constexpr Swizzle identity_swizzle{0, 1, 2, 3};

inline constexpr uint8_t no_channel = 4;

struct StoredChannel {
  uint8_t component = 0;        // 0 for R, up to 3 for A.
  uint8_t result = no_channel;  // The first that it gives.
  uint8_t word = 0;
  uint8_t bits = 0;
  uint32_t shift_bits = 0;  // Within its word.

  // For filters, which weigh codes and scale the sum.
  uint32_t mask = 0;
  uint32_t bits_above = 0;
  uint32_t other_bits = 0;
  int32_t lowest_code = 0;
  float code_of_one = 1;
};

struct ChannelLayout {
  int32_t element_bytes = 0;  // After any decompression.
  uint8_t count = 0;
  Numeric numeric = Numeric::unorm;
  bool is_wide = false;  // Its two channels are the words of one.
  bool has_constants = false;
  bool has_repeats = false;  // Some channel gives more than one result.
  std::array<uint8_t, 4> sources{no_channel, no_channel, no_channel, no_channel};  // For each result.
  std::array<uint32_t, 4> constants{};                                             // For results with no source.
  // Spelt out, since GCC 12 would otherwise zero the last two in a constant expression.
  std::array<StoredChannel, 4> channels{StoredChannel{}, StoredChannel{}, StoredChannel{}, StoredChannel{}};

  [[nodiscard]] constexpr Numeric numeric_of(uint32_t channel) const {
    return channel == 3 && numeric == Numeric::srgb ? Numeric::unorm : numeric;
  }
};

// What an absent alpha reads as.
constexpr uint32_t one_bits(const FormatInfo& format) { return format.is_integer() ? 1U : 0x3F800000U; }

// `decoded` is the format itself, or the one that its blocks decode to.
ChannelLayout make_channel_layout(const FormatInfo& format, const FormatInfo& decoded, const Swizzle& swizzle);

// That of an uncompressed format with no swizzle.
const ChannelLayout& plain_channel_layout(const FormatInfo& format);

}  // namespace tuff::texel

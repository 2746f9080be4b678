#include <algorithm>
#include <cmath>

#include "tests/texel/reference/reference.h"

namespace tuff::texel::test::reference {
namespace {

// With five bits of exponent.
double small_float(int64_t code, int mantissa_bits) {
  const auto exponent = static_cast<int>(code >> mantissa_bits & 31);
  const double fraction = std::ldexp(static_cast<double>(code % (1 << mantissa_bits)), -mantissa_bits);
  if (exponent == 31) return fraction == 0 ? INFINITY : NAN;
  return exponent == 0 ? std::ldexp(fraction, -14) : std::ldexp(1 + fraction, exponent - 15);
}

double channel_value(Numeric numeric, int64_t code, int bits) {
  const auto whole = static_cast<double>(code);
  const auto with_sign = static_cast<double>(as_signed(code, bits));
  switch (numeric) {
    case Numeric::unorm:
      return whole / (std::ldexp(1, bits) - 1);
    case Numeric::srgb:
      return srgb_to_linear(whole / 255);
    case Numeric::snorm:
      return std::max(with_sign / (std::ldexp(1, bits - 1) - 1), -1.0);
    case Numeric::sscaled:
    case Numeric::sint:
      return with_sign;
    case Numeric::ufloat:
      return small_float(code, bits - 5);
    case Numeric::sfloat:
      if (bits == 32) return std::bit_cast<float>(static_cast<uint32_t>(code));
      return code >= 0x8000 ? -small_float(code, 10) : small_float(code, 10);
    default:
      return whole;
  }
}

}  // namespace

Values decode_element(const FormatInfo& format, const std::byte* element) {
  Values values{0, 0, 0, 1};
  for (size_t i = 0; i < 4; ++i) {
    const auto [shift, bits] = format.channels[i];
    if (bits == 0) continue;
    const int64_t code = read_bits(element, shift, bits);
    if (format.encoding == Encoding::shared_exponent) {
      values[i] = std::ldexp(static_cast<double>(code), static_cast<int>(read_bits(element, 27, 5)) - 15 - 9);
    } else {
      values[i] =
          channel_value(i == 3 && format.numeric == Numeric::srgb ? Numeric::unorm : format.numeric, code, bits);
    }
  }
  return values;
}

Values to_values(const FormatInfo& format, const std::array<uint32_t, 4>& words) {
  Values values;
  for (size_t i = 0; i < 4; ++i)
    values[i] = channel_value(format.is_integer() ? format.numeric : Numeric::sfloat, words[i], 32);
  return values;
}

Values apply_swizzle(const Values& values, const VkComponentMapping& mapping) {
  const auto pick = [&](VkComponentSwizzle swizzle, double own) {
    return std::array<double, 7>{own, 0, 1, values[0], values[1], values[2], values[3]}[swizzle];
  };
  return {pick(mapping.r, values[0]), pick(mapping.g, values[1]), pick(mapping.b, values[2]),
          pick(mapping.a, values[3])};
}

}  // namespace tuff::texel::test::reference

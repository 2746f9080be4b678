// ETC2 and EAC, one texel at a time. Bits are numbered in a big-endian word, as in the specification's figures.
#include <algorithm>

#include "tests/texel/reference/reference.h"

namespace tuff::texel::test::reference {
namespace {

using Rgb = std::array<int, 3>;

struct BigEndianWord {
  const std::byte* bytes;

  // The runs of bits, each from its highest to its lowest, joined.
  int operator()(std::initializer_list<std::array<int, 2>> runs) const {
    int value = 0;
    for (const auto& [high, low] : runs) {
      for (int bit = high; bit >= low; --bit)
        value = 2 * value + (std::to_integer<int>(bytes[7 - bit / 8]) >> bit % 8 & 1);
    }
    return value;
  }
  int operator()(int high, int low) const { return (*this)({std::array{high, low}}); }
};

Values shifted(const Rgb& color, int by) {
  const auto channel = [&](size_t i) { return std::clamp(color[i] + by, 0, 255) / 255.0; };
  return {channel(0), channel(1), channel(2), 1};
}

Rgb from_nibbles(int red, int green, int blue) { return {17 * red, 17 * green, 17 * blue}; }

Values planar_texel(BigEndianWord bits, int x, int y) {
  const auto widen = [](int red, int green, int blue) {
    return Rgb{red * 4 + red / 16, green * 2 + green / 64, blue * 4 + blue / 16};
  };
  const Rgb origin = widen(bits(62, 57), bits({{56, 56}, {54, 49}}), bits({{48, 48}, {44, 43}, {41, 39}}));
  const Rgb across = widen(bits({{38, 34}, {32, 32}}), bits(31, 25), bits(24, 19));
  const Rgb down = widen(bits(18, 13), bits(12, 6), bits(5, 0));
  Rgb color;
  for (size_t i = 0; i < 3; ++i) color[i] = (x * across[i] + y * down[i] + (4 - x - y) * origin[i] + 2) >> 2;
  return shifted(color, 0);
}

Values color_texel(BigEndianWord bits, int x, int y, bool has_alpha_bit) {
  constexpr std::array distances{3, 6, 11, 16, 23, 32, 41, 64};
  const int index = 2 * bits(16 + 4 * x + y, 16 + 4 * x + y) + bits(4 * x + y, 4 * x + y);
  const bool is_differential = has_alpha_bit || bits(33, 33) == 1;
  const bool has_holes = has_alpha_bit && bits(33, 33) == 0;
  const auto sum = [&](int top) { return bits(top, top - 4) + static_cast<int>(as_signed(bits(top - 5, top - 7), 3)); };
  const auto leaves_range = [&](int top) { return is_differential && (sum(top) < 0 || sum(top) > 31); };
  if (!leaves_range(63) && !leaves_range(55) && leaves_range(47)) return planar_texel(bits, x, y);
  if (has_holes && index == 2) return {};
  if (leaves_range(63)) {
    if (index == 0) return shifted(from_nibbles(bits({{60, 59}, {57, 56}}), bits(55, 52), bits(51, 48)), 0);
    return shifted(from_nibbles(bits(47, 44), bits(43, 40), bits(39, 36)),
                   (2 - index) * distances[bits({{35, 34}, {32, 32}})]);
  }
  if (leaves_range(55)) {
    const int first = bits({{62, 56}, {52, 51}, {49, 47}});
    const int second = bits(46, 35);
    const int distance = distances[2 * bits({{34, 34}, {32, 32}}) + (first >= second ? 1 : 0)];
    const int color = index < 2 ? first : second;
    return shifted(from_nibbles(color / 256, color / 16 % 16, color % 16), index % 2 == 0 ? distance : -distance);
  }
  const bool is_second = (bits(32, 32) == 1 ? y : x) >= 2;
  const auto base = [&](int top) {
    if (!is_differential) return 17 * (is_second ? bits(top - 4, top - 7) : bits(top, top - 3));
    return (is_second ? sum(top) : bits(top, top - 4)) * 33 / 4;
  };
  const int table = is_second ? bits(36, 34) : bits(39, 37);
  const int size = index % 2 == 0 ? std::array{2, 5, 9, 13, 18, 24, 33, 47}[table]
                                  : std::array{8, 17, 29, 42, 60, 80, 106, 183}[table];
  return shifted({base(63), base(55), base(47)}, has_holes && index == 0 ? 0 : index < 2 ? size : -size);
}

int eac_step(BigEndianWord bits, int x, int y) {
  constexpr std::array<std::array<int, 4>, 16> first_four{{{-3, -6, -9, -15},
                                                           {-3, -7, -10, -13},
                                                           {-2, -5, -8, -13},
                                                           {-2, -4, -6, -13},
                                                           {-3, -6, -8, -12},
                                                           {-3, -7, -9, -11},
                                                           {-4, -7, -8, -11},
                                                           {-3, -5, -8, -11},
                                                           {-2, -6, -8, -10},
                                                           {-2, -5, -8, -10},
                                                           {-2, -4, -8, -10},
                                                           {-2, -5, -7, -10},
                                                           {-3, -4, -7, -10},
                                                           {-1, -2, -3, -10},
                                                           {-4, -6, -8, -9},
                                                           {-3, -5, -7, -9}}};
  const int index = bits(47 - 3 * (4 * x + y), 45 - 3 * (4 * x + y));
  const int step = first_four[bits(51, 48)][index % 4];
  return index < 4 ? step : -step - 1;
}

double eleven_bit_texel(BigEndianWord bits, int x, int y, bool is_signed) {
  const int change = bits(55, 52) == 0 ? eac_step(bits, x, y) : eac_step(bits, x, y) * bits(55, 52) * 8;
  if (!is_signed) return std::clamp(bits(63, 56) * 8 + 4 + change, 0, 2047) / 2047.0;
  return std::clamp(std::max(static_cast<int>(as_signed(bits(63, 56), 8)), -127) * 8 + change, -1023, 1023) / 1023.0;
}

}  // namespace

std::vector<Values> decode_etc_block(const FormatInfo& format, const std::byte* block) {
  const BigEndianWord first{block};
  const BigEndianWord second{block + 8};
  const bool is_signed = format.numeric == Numeric::snorm;
  std::vector<Values> texels(16);
  for (int i = 0; i < 16; ++i) {
    const int x = i % 4;
    const int y = i / 4;
    if (format.encoding >= Encoding::eac_r) {
      texels[i] = {eleven_bit_texel(first, x, y, is_signed),
                   format.encoding == Encoding::eac_rg ? eleven_bit_texel(second, x, y, is_signed) : 0, 0, 1};
    } else if (format.encoding == Encoding::etc2_rgba8) {
      texels[i] = color_texel(second, x, y, false);
      texels[i][3] = std::clamp(first(63, 56) + first(55, 52) * eac_step(first, x, y), 0, 255) / 255.0;
    } else {
      texels[i] = color_texel(first, x, y, format.encoding == Encoding::etc2_rgba1);
    }
  }
  return texels;
}

}  // namespace tuff::texel::test::reference

// ASTC's LDR profile, step by step as the Khronos Data Format Specification 1.4 gives it.
#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

#include "tests/texel/reference/reference.h"

namespace tuff::texel::test::reference {
namespace {

using Rgba8 = std::array<int, 4>;
constexpr Values magenta{1, 0, 1, 1};

int field(int value, int high, int low) { return value >> low & ((2 << (high - low)) - 1); }

// A range of `levels` values is some plain bits under a trit, a quint or nothing.
int odd_part(int levels) { return levels >> std::countr_zero(static_cast<unsigned>(levels)); }
int plain_bits(int levels) { return std::countr_zero(static_cast<unsigned>(levels)); }

int sequence_size(int levels, int count) {
  const double extra = odd_part(levels) == 3 ? count * 8 / 5.0 : odd_part(levels) == 5 ? count * 7 / 3.0 : 0;
  return count * plain_bits(levels) + static_cast<int>(std::ceil(extra));
}

std::vector<int> trits_of(int packed) {
  std::vector<int> t(5);
  int c = field(packed, 4, 0);
  if (field(packed, 4, 2) == 7) {
    c = field(packed, 7, 5) * 4 + field(packed, 1, 0);
    t[4] = t[3] = 2;
  } else {
    t[4] = field(packed, 6, 5) == 3 ? 2 : field(packed, 7, 7);
    t[3] = field(packed, 6, 5) == 3 ? field(packed, 7, 7) : field(packed, 6, 5);
  }
  const auto pair = [&](int high) {
    return 2 * field(c, high, high) + (field(c, high - 1, high - 1) & ~field(c, high, high));
  };
  if (field(c, 1, 0) == 3) return {pair(3), field(c, 4, 4), 2, t[3], t[4]};
  if (field(c, 3, 2) == 3) return {field(c, 1, 0), 2, 2, t[3], t[4]};
  return {pair(1), field(c, 3, 2), field(c, 4, 4), t[3], t[4]};
}

std::vector<int> quints_of(int packed) {
  const int lowest = packed & 1;
  if (field(packed, 2, 1) == 3 && field(packed, 6, 5) == 0)
    return {4, 4, 4 * lowest + 2 * (field(packed, 4, 4) & ~lowest) + (field(packed, 3, 3) & ~lowest)};
  const bool is_four = field(packed, 2, 1) == 3;
  const int c = is_four ? field(packed, 4, 3) * 8 + field(~packed, 6, 5) * 2 + lowest : field(packed, 4, 0);
  const int last = is_four ? 4 : field(packed, 6, 5);
  if (field(c, 2, 0) == 5) return {field(c, 4, 3), 4, last};
  return {field(c, 2, 0), field(c, 4, 3), last};
}

std::vector<int> read_integers(const std::byte* bytes, int at, int levels, int count) {
  const int end = at + sequence_size(levels, count);
  const auto take = [&](int bits) { return static_cast<int>(read_bits(bytes, (at += bits) - bits, bits, end)); };
  const std::vector<int> pieces = odd_part(levels) == 3   ? std::vector{2, 2, 1, 2, 1}
                                  : odd_part(levels) == 5 ? std::vector{3, 2, 2}
                                                          : std::vector{0};
  std::vector<int> values;
  while (std::ssize(values) < count) {
    const size_t first = values.size();
    int packed = 0;
    int filled = 0;
    for (const int piece : pieces) {
      values.push_back(take(plain_bits(levels)));
      packed += take(piece) << filled;
      filled += piece;
    }
    const std::vector<int> digits = pieces.size() == 5   ? trits_of(packed)
                                    : pieces.size() == 3 ? quints_of(packed)
                                                         : std::vector{0};
    for (size_t i = 0; i < digits.size(); ++i) values[first + i] += digits[i] << plain_bits(levels);
  }
  return values;
}

struct Rule {
  int levels;
  std::string_view b;  // Letters name the plain bits, `a` lowest.
  int c;
};

constexpr std::array<Rule, 11> color_rules{{{6, "000000000", 204},
                                            {10, "000000000", 113},
                                            {12, "b000b0bb0", 93},
                                            {20, "b0000bb00", 54},
                                            {24, "cb000cbcb", 44},
                                            {40, "cb0000cbc", 26},
                                            {48, "dcb000dcb", 22},
                                            {80, "dcb0000dc", 13},
                                            {96, "edcb000ed", 11},
                                            {160, "edcb0000e", 6},
                                            {192, "fedcb000f", 5}}};
constexpr std::array<Rule, 5> weight_rules{
    {{6, "0000000", 50}, {10, "0000000", 28}, {12, "b000b0b", 23}, {20, "b0000b0", 13}, {24, "cb000cb", 11}}};

int unquantized(int value, int levels, int result_bits, std::span<const Rule> rules) {
  const int bits = plain_bits(levels);
  int result = 0;
  if (odd_part(levels) == 1) {
    for (int i = 0; i < result_bits; ++i) result = 2 * result + (value >> (bits - 1 - i % bits) & 1);
    return result;
  }
  if (levels == 3) return std::array{0, 32, 63}[value];
  if (levels == 5) return std::array{0, 16, 32, 47, 63}[value];
  const Rule& rule = *std::ranges::find(rules, levels, &Rule::levels);
  for (const char letter : rule.b) result = 2 * result + (letter == '0' ? 0 : value >> (letter - 'a') & 1);
  const int a = (value & 1) * ((2 << result_bits) - 1);
  return (a & 1 << (result_bits - 1)) | (((value >> bits) * rule.c + result) ^ a) >> 2;
}

struct Mode {
  int width, height, planes, levels;
};

// Bits 10 to 0. D is dual plane, P precision, and 0 to 2 in the range are written x, y and z.
std::optional<Mode> block_mode(int bits) {
  struct Row {
    std::string_view pattern;
    int width, height;
  };
  constexpr std::array<Row, 10> rows{{{"DPWWHHx00zy", 4, 2},
                                      {"DPWWHHx01zy", 8, 2},
                                      {"DPHHWWx10zy", 2, 8},
                                      {"DP0HWWx11zy", 2, 6},
                                      {"DP1WHHx11zy", 2, 2},
                                      {"DP00HHxzy00", 12, 2},
                                      {"DP01WWxzy00", 2, 12},
                                      {"DP1100xzy00", 6, 10},
                                      {"DP1101xzy00", 10, 6},
                                      {"HH10WWxzy00", 6, 6}}};
  for (const Row& row : rows) {
    const auto named = [&](char letter) {
      int value = 0;
      for (int i = 0; i < 11; ++i) value = row.pattern[i] == letter ? 2 * value + (bits >> (10 - i) & 1) : value;
      return value;
    };
    const int range = 4 * named('z') + 2 * named('y') + named('x');
    if (named('0') != 0 || named('1') != (1 << std::ranges::count(row.pattern, '1')) - 1 || range < 2) continue;
    constexpr std::array<int, 12> levels{2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 24, 32};
    return Mode{row.width + named('W'), row.height + named('H'), 1 + named('D'), levels[range - 2 + 6 * named('P')]};
  }
  return std::nullopt;
}

std::optional<std::array<Rgba8, 2>> endpoints_of(int mode, std::array<int, 8> v) {
  const bool has_offsets = mode == 5 || mode == 9 || mode == 13;
  for (size_t i = 0; i < 8 && has_offsets; i += 2) {
    v[i] = v[i] / 2 + (v[i + 1] & 0x80);
    v[i + 1] = v[i] + static_cast<int>(as_signed(field(v[i + 1], 6, 1), 6));
  }
  if (mode == 8 || mode == 9) v[6] = v[7] = 255;
  std::array<Rgba8, 2> ends{{{v[0], v[2], v[4], v[6]}, {v[1], v[3], v[5], v[7]}}};
  if (mode == 1) {
    v[0] = v[0] / 4 + (v[1] & 0xC0);
    v[1] = v[0] + (v[1] & 0x3F);
  }
  if (mode == 0 || mode == 1) {
    ends = {{{v[0], v[0], v[0], 255}, {v[1], v[1], v[1], 255}}};
  } else if (mode == 4 || mode == 5) {
    ends = {{{v[0], v[0], v[0], v[2]}, {v[1], v[1], v[1], v[3]}}};
  } else if (mode == 6 || mode == 10) {
    ends = {{{v[0] * v[3] / 256, v[1] * v[3] / 256, v[2] * v[3] / 256, mode == 6 ? 255 : v[4]},
             {v[0], v[1], v[2], mode == 6 ? 255 : v[5]}}};
  } else if (mode != 8 && mode != 9 && mode != 12 && mode != 13) {
    return std::nullopt;
  } else if (v[1] + v[3] + v[5] < v[0] + v[2] + v[4]) {
    ends = {
        {{(v[1] + v[5]) >> 1, (v[3] + v[5]) >> 1, v[5], v[7]}, {(v[0] + v[4]) >> 1, (v[2] + v[4]) >> 1, v[4], v[6]}}};
  }
  for (Rgba8& end : ends) std::ranges::transform(end, end.begin(), [](int value) { return std::clamp(value, 0, 255); });
  return ends;
}

size_t partition_at(uint32_t seed, uint32_t count, uint32_t x, uint32_t y) {
  uint32_t p = seed + (count - 1) * 1024;
  p ^= p >> 15;
  p -= p << 17;
  p += p << 7;
  p += p << 4;
  p ^= p >> 5;
  p += p << 16;
  p ^= p >> 7;
  p ^= p >> 3;
  p ^= p << 6;
  p ^= p >> 17;
  const uint32_t by_seed = (seed & 2) != 0 ? 4 : 5;
  const uint32_t by_count = count == 3 ? 6 : 5;
  const auto factor = [&](uint32_t nibble) {
    const uint32_t value = p >> 4 * nibble & 15;
    return value * value >> (nibble % 2 != seed % 2 ? by_seed : by_count);
  };
  std::array<uint32_t, 4> heights{};
  for (uint32_t i = 0; i < count; ++i)
    heights[i] = (factor(2 * i) * x + factor(2 * i + 1) * y + (p >> (14 - 4 * i))) % 64;
  return std::ranges::max_element(heights) - heights.begin();
}

// A half has eleven significant bits, and the rest are dropped.
double final_value(int unorm16, bool is_srgb) {
  if (is_srgb) return (unorm16 >> 8) / 255.0;
  const int dropped = std::max(static_cast<int>(std::bit_width(static_cast<unsigned>(unorm16))) - 11, 0);
  return unorm16 == 65535 ? 1 : (unorm16 >> dropped << dropped) / 65536.0;
}

Values constant_color(const std::byte* block, bool is_srgb) {
  const auto bound = [&](int index) { return read_bits(block, 12 + 13 * index, 13); };
  const bool is_unbounded = read_bits(block, 12, 52) == (int64_t{1} << 52) - 1;
  if (read_bits(block, 9, 3) != 6 || (!is_unbounded && (bound(0) >= bound(1) || bound(2) >= bound(3)))) return magenta;
  Values values;
  for (int i = 0; i < 4; ++i) values[i] = final_value(static_cast<int>(read_bits(block, 64 + 16 * i, 16)), is_srgb);
  return values;
}

struct Contents {
  Mode mode;
  int second_plane_channel = -1;
  std::vector<int> weights;
  std::vector<std::optional<std::array<Rgba8, 2>>> endpoints;
};

std::vector<int> endpoint_modes(const std::byte* block, int partitions, int& end) {
  if (partitions == 1) return {static_cast<int>(read_bits(block, 13, 4))};
  std::vector<int> modes(partitions, static_cast<int>(read_bits(block, 25, 4)));
  const auto lowest_class = static_cast<int>(read_bits(block, 23, 2)) - 1;
  if (lowest_class < 0) return modes;
  end -= 3 * partitions - 4;
  const auto bits = static_cast<int>(read_bits(block, 25, 4) + 16 * read_bits(block, end, 3 * partitions - 4));
  for (int i = 0; i < partitions; ++i)
    modes[i] = 4 * (lowest_class + field(bits, i, i)) + field(bits, partitions + 2 * i + 1, partitions + 2 * i);
  return modes;
}

std::optional<Contents> read_contents(const FormatInfo& format, const std::byte* block) {
  static const auto modes_by_bits = [] {
    std::array<std::optional<Mode>, 2048> all;
    for (int bits = 0; bits < 2048; ++bits) all[bits] = block_mode(bits);
    return all;
  }();
  const std::optional<Mode> mode = modes_by_bits[read_bits(block, 0, 11)];
  if (!mode || mode->width > format.block_width || mode->height > format.block_height) return std::nullopt;
  const int partitions = 1 + static_cast<int>(read_bits(block, 11, 2));
  const int weight_count = mode->width * mode->height * mode->planes;
  const int weight_size = sequence_size(mode->levels, weight_count);
  if (weight_count > 64 || weight_size < 24 || weight_size > 96 || (partitions == 4 && mode->planes == 2))
    return std::nullopt;

  Contents contents{*mode};
  int end = 128 - weight_size;
  const std::vector<int> modes = endpoint_modes(block, partitions, end);
  if (mode->planes == 2) contents.second_plane_channel = static_cast<int>(read_bits(block, end -= 2, 2));
  int count = 0;
  for (const int each : modes) count += 2 * (each / 4 + 1);
  const int start = partitions == 1 ? 17 : 29;
  if (count > 18 || end - start < (13 * count + 4) / 5) return std::nullopt;
  int levels = 256;
  while (odd_part(levels) > 5 || sequence_size(levels, count) > end - start) --levels;
  const std::vector<int> colors = read_integers(block, start, levels, count);
  auto next = colors.begin();
  for (const int each : modes) {
    std::array<int, 8> values{};
    for (int i = 0; i < 2 * (each / 4 + 1); ++i) values[i] = unquantized(*next++, levels, 8, color_rules);
    contents.endpoints.push_back(endpoints_of(each, values));
  }

  std::array<std::byte, 16> reversed{};
  for (int bit = 0; bit < 128; ++bit)
    reversed[bit / 8] |= static_cast<std::byte>(read_bits(block, 127 - bit, 1) << bit % 8);
  for (const int stored : read_integers(reversed.data(), 0, mode->levels, weight_count)) {
    const int weight = unquantized(stored, mode->levels, 6, weight_rules);
    contents.weights.push_back(weight > 32 ? weight + 1 : weight);
  }
  return contents;
}

int weight_at(const FormatInfo& format, const Contents& contents, int plane, int x, int y) {
  const Mode& mode = contents.mode;
  const int gs = ((1024 + format.block_width / 2) / (format.block_width - 1) * x * (mode.width - 1) + 32) / 64;
  const int gt = ((1024 + format.block_height / 2) / (format.block_height - 1) * y * (mode.height - 1) + 32) / 64;
  const int w11 = (gs % 16 * (gt % 16) + 8) / 16;
  const std::array shares{16 - gs % 16 - gt % 16 + w11, gs % 16 - w11, gt % 16 - w11, w11};
  int sum = 8;
  for (int i = 0; i < 4; ++i) {
    if (shares[i] != 0)
      sum += shares[i] * contents.weights.at((gs / 16 + i % 2 + (gt / 16 + i / 2) * mode.width) * mode.planes + plane);
  }
  return sum / 16;
}

}  // namespace

std::vector<Values> decode_astc_block(const FormatInfo& format, const std::byte* block) {
  const bool is_srgb = format.numeric == Numeric::srgb;
  const int count = format.block_width * format.block_height;
  std::vector<Values> texels(count, read_bits(block, 0, 9) == 0x1FC ? constant_color(block, is_srgb) : magenta);
  const std::optional<Contents> contents = read_contents(format, block);
  for (int index = 0; index < count && contents; ++index) {
    const int x = index % format.block_width;
    const int y = index / format.block_width;
    const int scale = count < 31 ? 2 : 1;
    const auto& ends =
        contents->endpoints[partition_at(read_bits(block, 13, 10), contents->endpoints.size(), x * scale, y * scale)];
    for (int i = 0; i < 4 && ends; ++i) {
      const int weight = weight_at(format, *contents, i == contents->second_plane_channel ? 1 : 0, x, y);
      const auto widened = [&](size_t end) { return (*ends)[end][i] * 256 + (is_srgb ? 128 : (*ends)[end][i]); };
      texels[index][i] = final_value((widened(0) * (64 - weight) + widened(1) * weight + 32) / 64, is_srgb);
    }
  }
  return texels;
}

}  // namespace tuff::texel::test::reference

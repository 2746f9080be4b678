// ETC2 and EAC. Their words are big-endian, and their texels run down the columns.
#include "texel/compressed/block.h"

namespace tuff::texel {
namespace {

constexpr std::array<std::array<int32_t, 2>, 8> etc_modifiers{
    {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}}};
constexpr std::array<int32_t, 8> etc_distances{3, 6, 11, 16, 23, 32, 41, 64};

// The four positive modifiers of each table. Each negative one is the complement of its counterpart.
constexpr std::array<std::array<int32_t, 4>, 16> eac_modifiers{{{2, 5, 8, 14},
                                                                {2, 6, 9, 12},
                                                                {1, 4, 7, 12},
                                                                {1, 3, 5, 12},
                                                                {2, 5, 7, 11},
                                                                {2, 6, 8, 10},
                                                                {3, 6, 7, 10},
                                                                {2, 4, 7, 10},
                                                                {1, 5, 7, 9},
                                                                {1, 4, 7, 9},
                                                                {1, 3, 7, 9},
                                                                {1, 4, 6, 9},
                                                                {2, 3, 6, 9},
                                                                {0, 1, 2, 9},
                                                                {3, 5, 7, 8},
                                                                {2, 4, 6, 8}}};

using EtcPalette = std::array<DecodedTexel, 4>;

constexpr uint32_t in_column_order(uint32_t texel) { return texel % 4 * 4 + texel / 4; }

Color widen_etc_color(int32_t red, int32_t green, int32_t blue, uint32_t bits) {
  return {replicate_bits(red, bits, 8), replicate_bits(green, bits, 8), replicate_bits(blue, bits, 8), 255};
}

DecodedTexel brighten(const Color& color, int32_t amount) {
  return pack_bytes({color[0] + amount, color[1] + amount, color[2] + amount, 255});
}

EtcPalette half_block_palette(const Color& base, int32_t table, bool is_opaque) {
  const auto [small, large] = etc_modifiers[table];
  return {brighten(base, is_opaque ? small : 0), brighten(base, large), brighten(base, -small), brighten(base, -large)};
}

EtcPalette t_mode_palette(uint64_t word) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(word, first, count); };
  const Color first = widen_etc_color(at(59, 2) << 2 | at(56, 2), at(52, 4), at(48, 4), 4);
  const Color second = widen_etc_color(at(44, 4), at(40, 4), at(36, 4), 4);
  const int32_t distance = etc_distances[at(34, 2) << 1 | at(32, 1)];
  return {brighten(first, 0), brighten(second, distance), brighten(second, 0), brighten(second, -distance)};
}

EtcPalette h_mode_palette(uint64_t word) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(word, first, count); };
  const Color first = widen_etc_color(at(59, 4), at(56, 3) << 1 | at(52, 1), at(51, 1) << 3 | at(47, 3), 4);
  const Color second = widen_etc_color(at(43, 4), at(39, 4), at(35, 4), 4);
  const int32_t distance = etc_distances[at(34, 1) << 2 | at(32, 1) << 1 | (first >= second ? 1 : 0)];
  return {brighten(first, distance), brighten(first, -distance), brighten(second, distance),
          brighten(second, -distance)};
}

void decode_planar_mode(uint64_t word, DecodedTexel* texels) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(word, first, count); };
  const auto widen = [](int32_t red, int32_t green, int32_t blue) {
    return Color{replicate_bits(red, 6, 8), replicate_bits(green, 7, 8), replicate_bits(blue, 6, 8), 255};
  };
  const Color origin = widen(at(57, 6), at(56, 1) << 6 | at(49, 6), at(48, 1) << 5 | at(43, 2) << 3 | at(39, 3));
  const Color right = widen(at(34, 5) << 1 | at(32, 1), at(25, 7), at(19, 6));
  const Color below = widen(at(13, 6), at(6, 7), at(0, 6));
  for (int32_t texel = 0; texel < 16; ++texel) {
    Color color;
    for (size_t i = 0; i < 4; ++i) {
      color[i] = (texel % 4 * (right[i] - origin[i]) + texel / 4 * (below[i] - origin[i]) + 4 * origin[i] + 2) >> 2;
    }
    texels[texel] = pack_bytes(color);
  }
}

void decode_etc_colors(uint64_t word, bool has_alpha_bit, DecodedTexel* texels) {
  const auto at = [&](uint32_t first, uint32_t count) { return bit_field(word, first, count); };
  const bool is_opaque = !has_alpha_bit || at(33, 1) != 0;
  std::array<EtcPalette, 2> palettes;  // For the two halves of the block.
  if (!has_alpha_bit && at(33, 1) == 0) {
    palettes = {half_block_palette(widen_etc_color(at(60, 4), at(52, 4), at(44, 4), 4), at(37, 3), true),
                half_block_palette(widen_etc_color(at(56, 4), at(48, 4), at(40, 4), 4), at(34, 3), true)};
  } else {
    // A second colour that falls out of range selects another mode.
    const auto second = [&](uint32_t first) { return at(first + 3, 5) + sign_extend(at(first, 3), 3); };
    const auto overflows = [&](uint32_t first) { return second(first) < 0 || second(first) > 31; };
    if (overflows(56)) {
      palettes.fill(t_mode_palette(word));
    } else if (overflows(48)) {
      palettes.fill(h_mode_palette(word));
    } else if (overflows(40)) {
      return decode_planar_mode(word, texels);
    } else {
      palettes = {half_block_palette(widen_etc_color(at(59, 5), at(51, 5), at(43, 5), 5), at(37, 3), is_opaque),
                  half_block_palette(widen_etc_color(second(56), second(48), second(40), 5), at(34, 3), is_opaque)};
    }
  }
  if (!is_opaque) palettes[0][2] = palettes[1][2] = 0;
  for (uint32_t texel = 0; texel < 16; ++texel) {
    const uint32_t half = (at(32, 1) != 0 ? texel / 4 : texel % 4) / 2;
    texels[texel] = palettes[half][at(16 + in_column_order(texel), 1) << 1 | at(in_column_order(texel), 1)];
  }
}

int32_t eac_modifier(uint64_t word, uint32_t texel) {
  const int32_t index = bit_field(word, 45 - 3 * in_column_order(texel), 3);
  const int32_t positive = eac_modifiers[bit_field(word, 48, 4)][index % 4];
  return index < 4 ? ~positive : positive;
}

// An 11-bit value, widened to 16.
int32_t decode_eac_value(uint64_t word, uint32_t texel, bool is_signed) {
  const int32_t change = eac_modifier(word, texel) * std::max(bit_field(word, 52, 4) * 8, 1);
  const int32_t base = bit_field(word, 56, 8);
  if (!is_signed) return replicate_bits(std::clamp(base * 8 + 4 + change, 0, 2047), 11, 16);
  const int32_t value = std::clamp(std::max(sign_extend(base, 8), -127) * 8 + change, -1023, 1023);
  return value < 0 ? -replicate_bits(-value, 10, 15) : replicate_bits(value, 10, 15);
}

}  // namespace

void decode_etc(const FormatInfo& format, const Block& block, DecodedTexel* texels) {
  const uint64_t first = __builtin_bswap64(block[0]);
  const uint64_t second = __builtin_bswap64(block[1]);
  if (format.encoding <= Encoding::etc2_rgba1)
    return decode_etc_colors(first, format.encoding == Encoding::etc2_rgba1, texels);
  if (format.encoding == Encoding::etc2_rgba8) {
    decode_etc_colors(second, false, texels);
    for (uint32_t i = 0; i < 16; ++i) {
      const int32_t alpha = bit_field(first, 56, 8) + eac_modifier(first, i) * bit_field(first, 52, 4);
      texels[i] = (texels[i] & 0xFFFFFF) | pack_bytes({0, 0, 0, alpha});
    }
    return;
  }
  const bool is_signed = format.numeric == Numeric::snorm;
  for (uint32_t i = 0; i < 16; ++i) {
    const int32_t green = format.encoding == Encoding::eac_rg ? decode_eac_value(second, i, is_signed) : 0;
    texels[i] = pack_words({decode_eac_value(first, i, is_signed), green, 0, 0});
  }
}

}  // namespace tuff::texel

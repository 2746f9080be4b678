#include "texel/compressed/block.h"

namespace tuff::texel {
namespace {

Color unpack_565(int32_t bits) {
  return {replicate_bits(bits >> 11, 5, 8), replicate_bits(bits >> 5 & 63, 6, 8), replicate_bits(bits & 31, 5, 8), 255};
}

void decode_bc1_colors(Encoding encoding, uint64_t word, DecodedTexel* texels) {
  const int32_t first_bits = bit_field(word, 0, 16);
  const int32_t second_bits = bit_field(word, 16, 16);
  const Color first = unpack_565(first_bits);
  const Color second = unpack_565(second_bits);
  const auto sixths = [&](int32_t share) {
    Color color;
    for (size_t i = 0; i < 4; ++i) color[i] = (first[i] * (6 - share) + second[i] * share + 3) / 6;
    return pack_bytes(color);
  };
  std::array<DecodedTexel, 4> palette{pack_bytes(first), pack_bytes(second)};
  if (first_bits > second_bits || encoding >= Encoding::bc2) {
    palette[2] = sixths(2);
    palette[3] = sixths(4);
  } else {
    palette[2] = sixths(3);
    palette[3] = pack_bytes({0, 0, 0, encoding == Encoding::bc1_rgb ? 255 : 0});
  }
  for (uint32_t i = 0; i < 16; ++i) texels[i] = palette[bit_field(word, 32 + 2 * i, 2)];
}

// One channel between two 8-bit ends, scaled so that one is `scale`.
std::array<int32_t, 16> decode_bc4_channel(uint64_t word, bool is_signed, int32_t scale) {
  const int32_t one = is_signed ? 127 : 255;
  std::array<int32_t, 2> ends{bit_field(word, 0, 8), bit_field(word, 8, 8)};
  if (is_signed) ends = {sign_extend(ends[0], 8), sign_extend(ends[1], 8)};
  const int32_t steps = ends[0] > ends[1] ? 7 : 5;
  const auto between = [&](int32_t step) {
    const int32_t sum = (std::max(ends[0], -one) * (steps - step) + std::max(ends[1], -one) * step) * scale;
    return (sum + (sum < 0 ? -1 : 1) * (steps * one / 2)) / (steps * one);
  };
  std::array<int32_t, 8> palette{between(0), between(steps), 0, 0, 0, 0, is_signed ? -scale : 0, scale};
  for (int32_t step = 1; step < steps; ++step) palette[step + 1] = between(step);
  std::array<int32_t, 16> values;
  for (uint32_t i = 0; i < 16; ++i) values[i] = palette[bit_field(word, 16 + 3 * i, 3)];
  return values;
}

}  // namespace

void decode_bc1_to_bc5(const FormatInfo& format, const Block& block, DecodedTexel* texels) {
  if (format.encoding < Encoding::bc2) return decode_bc1_colors(format.encoding, block[0], texels);
  if (format.encoding <= Encoding::bc3) {
    decode_bc1_colors(format.encoding, block[1], texels);
    std::array<int32_t, 16> alphas;
    if (format.encoding == Encoding::bc3) {
      alphas = decode_bc4_channel(block[0], false, 255);
    } else {
      for (uint32_t i = 0; i < 16; ++i) alphas[i] = bit_field(block[0], 4 * i, 4) * 17;
    }
    for (uint32_t i = 0; i < 16; ++i) texels[i] = (texels[i] & 0xFFFFFF) | static_cast<uint64_t>(alphas[i]) << 24;
    return;
  }
  const bool is_signed = format.numeric == Numeric::snorm;
  const int32_t scale = is_signed ? 0x7FFF : 0xFFFF;
  const std::array<int32_t, 16> reds = decode_bc4_channel(block[0], is_signed, scale);
  std::array<int32_t, 16> greens{};
  if (format.encoding == Encoding::bc5) greens = decode_bc4_channel(block[1], is_signed, scale);
  for (uint32_t i = 0; i < 16; ++i) texels[i] = pack_words({reds[i], greens[i], 0, 0});
}

}  // namespace tuff::texel

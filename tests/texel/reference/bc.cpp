// BC1 to BC5 in real numbers, and BC7 one field after another.
#include <algorithm>
#include <cmath>

#include "tests/texel/reference/reference.h"
#include "texel/compressed/bptc.h"

namespace tuff::texel::test::reference {
namespace {

// The top bits again below, up to eight.
int64_t to_byte(int64_t code, int bits) { return code << (8 - bits) | code >> (2 * bits - 8); }

// The specification leaves the precision open. Tuff widens the ends to bytes, and rounds to bytes.
Values bc1_texel(const std::byte* block, int texel, Encoding encoding) {
  const bool has_thirds = encoding >= Encoding::bc2 || read_bits(block, 0, 16) > read_bits(block, 16, 16);
  const int64_t index = read_bits(block, 32 + 2 * texel, 2);
  if (!has_thirds && index == 3) return {0, 0, 0, encoding == Encoding::bc1_rgb ? 1.0 : 0.0};
  const double share = std::array{0.0, 1.0, has_thirds ? 1.0 / 3 : 0.5, 2.0 / 3}[index];
  const auto channel = [&](int first, int bits) {
    const auto end = [&](int at) { return static_cast<double>(to_byte(read_bits(block, at + first, bits), bits)); };
    return std::round(std::lerp(end(0), end(16), share)) / 255;
  };
  return {channel(11, 5), channel(5, 6), channel(0, 5), 1};
}

double bc4_texel(const std::byte* block, int texel, bool is_signed) {
  const auto end = [&](int at) {
    const int64_t code = read_bits(block, at, 8);
    return is_signed ? static_cast<double>(as_signed(code, 8)) / 127 : static_cast<double>(code) / 255;
  };
  const int64_t index = read_bits(block, 16 + 3 * texel, 3);
  const bool has_sevenths = end(0) > end(8);
  if (!has_sevenths && index >= 6) return index == 7 ? 1 : is_signed ? -1 : 0;
  const double share = index < 2 ? static_cast<double>(index) : static_cast<double>(index - 1) / (has_sevenths ? 7 : 5);
  return std::lerp(std::max(end(0), -1.0), std::max(end(8), -1.0), share);
}

struct Bc7Fields {
  int subsets, partition, rotation, selection, color, alpha, own_parity, shared_parity, index, second_index;
};
constexpr std::array<Bc7Fields, 8> bc7_fields{{{3, 4, 0, 0, 4, 0, 1, 0, 3, 0},
                                               {2, 6, 0, 0, 6, 0, 0, 1, 3, 0},
                                               {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
                                               {2, 6, 0, 0, 7, 0, 1, 0, 2, 0},
                                               {1, 0, 2, 1, 5, 6, 0, 0, 2, 3},
                                               {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
                                               {1, 0, 0, 0, 7, 7, 1, 0, 4, 0},
                                               {2, 6, 0, 0, 5, 5, 1, 0, 2, 0}}};

std::vector<Values> bc7_block(const std::byte* block) {
  std::vector<Values> texels(16);
  int at = 0;
  const auto take = [&](int bits) { return read_bits(block, (at += bits) - bits, bits); };
  if (read_bits(block, 0, 8) == 0) return texels;
  while (take(1) == 0) {
  }
  const Bc7Fields mode = bc7_fields[at - 1];
  const BptcPartition partition(mode.subsets, take(mode.partition));
  const int64_t rotation = take(mode.rotation);
  const bool swaps = take(mode.selection) != 0;
  std::vector<std::array<int64_t, 4>> ends(size_t{2} * mode.subsets);
  for (int channel = 0; channel < 4; ++channel) {
    for (auto& end : ends) end[channel] = take(channel < 3 ? mode.color : mode.alpha);
  }
  const int extra = mode.own_parity + mode.shared_parity;
  int64_t parity = 0;
  for (size_t i = 0; i < ends.size(); ++i) {
    if (mode.own_parity != 0 || i % 2 == 0) parity = take(extra);
    for (int channel = 0; channel < 4; ++channel) {
      const int bits = channel < 3 ? mode.color : mode.alpha;
      ends[i][channel] = bits == 0 ? 255 : to_byte((ends[i][channel] << extra) + parity, bits + extra);
    }
  }
  const auto take_weights = [&](int bits) {
    std::array<int64_t, 16> weights;
    for (uint32_t i = 0; i < 16; ++i)
      weights[i] = std::lround(static_cast<double>(take(bits - static_cast<int>(partition.anchors >> i & 1))) * 64 /
                               ((1 << bits) - 1));
    return weights;
  };
  const std::array<int64_t, 16> first = take_weights(mode.index);
  const std::array<int64_t, 16> second = mode.second_index != 0 ? take_weights(mode.second_index) : first;
  for (uint32_t i = 0; i < 16; ++i) {
    const size_t end = size_t{2} * partition.subset(i);
    for (int channel = 0; channel < 4; ++channel) {
      const int64_t weight = (channel == 3) != swaps ? second[i] : first[i];
      texels[i][channel] =
          static_cast<double>((ends[end][channel] * (64 - weight) + ends[end + 1][channel] * weight + 32) >> 6) / 255;
    }
    if (rotation != 0) std::swap(texels[i][3], texels[i][rotation - 1]);
  }
  return texels;
}

}  // namespace

std::vector<Values> decode_bc_block(const FormatInfo& format, const std::byte* block) {
  const Encoding encoding = format.encoding;
  if (encoding == Encoding::bc7) return bc7_block(block);
  const bool is_signed = format.numeric == Numeric::snorm;
  std::vector<Values> texels(16);
  for (int i = 0; i < 16; ++i) {
    if (encoding >= Encoding::bc4) {
      texels[i] = {bc4_texel(block, i, is_signed), encoding == Encoding::bc5 ? bc4_texel(block + 8, i, is_signed) : 0,
                   0, 1};
      continue;
    }
    texels[i] = bc1_texel(encoding >= Encoding::bc2 ? block + 8 : block, i, encoding);
    if (encoding == Encoding::bc2) texels[i][3] = static_cast<double>(read_bits(block, 4 * i, 4)) / 15;
    if (encoding == Encoding::bc3) texels[i][3] = std::round(bc4_texel(block, i, false) * 255) / 255;
  }
  return texels;
}

}  // namespace tuff::texel::test::reference

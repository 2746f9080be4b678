#include <string_view>

#include "texel/compressed/bptc.h"

namespace tuff::texel {
namespace {

// Where one stored bit goes.
struct EndpointBit {
  uint8_t endpoint, channel, bit;
};

struct EndpointLayout {
  std::array<EndpointBit, 75> bits{};
  uint32_t count = 0;
};

// "G2:4" is bit 4 of the third endpoint's green. "R0:0-9" is ten bits, in the order in which they are stored.
constexpr EndpointLayout parse_layout(std::string_view text) {
  EndpointLayout layout;
  size_t at = 0;
  const auto number = [&] {
    int value = 0;
    for (++at; at < text.size() && text[at] >= '0' && text[at] <= '9'; ++at) value = value * 10 + (text[at] - '0');
    return value;
  };
  for (; at < text.size(); ++at) {
    const auto channel = static_cast<uint8_t>(text[at] == 'R' ? 0 : text[at] == 'G' ? 1 : 2);
    const auto endpoint = static_cast<uint8_t>(number());
    const int first = number();
    const int last = at < text.size() && text[at] == '-' ? number() : first;
    const int step = last < first ? -1 : 1;
    for (int bit = first; bit != last + step; bit += step)
      layout.bits[layout.count++] = {endpoint, channel, static_cast<uint8_t>(bit)};
  }
  return layout;
}

struct Bc6hMode {
  uint32_t number;
  uint32_t subsets;
  uint32_t endpoint_bits;
  std::array<uint32_t, 3> delta_bits;  // Zero where every endpoint is stored whole.
  EndpointLayout layout;
};

constexpr std::array<Bc6hMode, 14> bc6h_modes{{
    {0,
     2,
     10,
     {5, 5, 5},
     parse_layout("G2:4 B2:4 B3:4 R0:0-9 G0:0-9 B0:0-9 R1:0-4 G3:4 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-4 B3:1 B2:0-3 R2:0-4 "
                  "B3:2 R3:0-4 B3:3")},
    {1,
     2,
     7,
     {6, 6, 6},
     parse_layout("G2:5 G3:4 G3:5 R0:0-6 B3:0 B3:1 B2:4 G0:0-6 B2:5 B3:2 G2:4 B0:0-6 B3:3 B3:5 B3:4 R1:0-5 G2:0-3 "
                  "G1:0-5 G3:0-3 B1:0-5 B2:0-3 R2:0-5 R3:0-5")},
    {2,
     2,
     11,
     {5, 4, 4},
     parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-4 R0:10 G2:0-3 G1:0-3 G0:10 B3:0 G3:0-3 B1:0-3 B0:10 B3:1 B2:0-3 R2:0-4 "
                  "B3:2 R3:0-4 B3:3")},
    {6,
     2,
     11,
     {4, 5, 4},
     parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-3 R0:10 G3:4 G2:0-3 G1:0-4 G0:10 G3:0-3 B1:0-3 B0:10 B3:1 B2:0-3 R2:0-3 "
                  "B3:0 B3:2 R3:0-3 G2:4 B3:3")},
    {10,
     2,
     11,
     {4, 4, 5},
     parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-3 R0:10 B2:4 G2:0-3 G1:0-3 G0:10 B3:0 G3:0-3 B1:0-4 B0:10 B2:0-3 R2:0-3 "
                  "B3:1 B3:2 R3:0-3 B3:4 B3:3")},
    {14,
     2,
     9,
     {5, 5, 5},
     parse_layout("R0:0-8 B2:4 G0:0-8 G2:4 B0:0-8 B3:4 R1:0-4 G3:4 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-4 B3:1 B2:0-3 R2:0-4 "
                  "B3:2 R3:0-4 B3:3")},
    {18,
     2,
     8,
     {6, 5, 5},
     parse_layout("R0:0-7 G3:4 B2:4 G0:0-7 B3:2 G2:4 B0:0-7 B3:3 B3:4 R1:0-5 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-4 B3:1 "
                  "B2:0-3 R2:0-5 R3:0-5")},
    {22,
     2,
     8,
     {5, 6, 5},
     parse_layout("R0:0-7 B3:0 B2:4 G0:0-7 G2:5 G2:4 B0:0-7 G3:5 B3:4 R1:0-4 G3:4 G2:0-3 G1:0-5 G3:0-3 B1:0-4 B3:1 "
                  "B2:0-3 R2:0-4 B3:2 R3:0-4 B3:3")},
    {26,
     2,
     8,
     {5, 5, 6},
     parse_layout("R0:0-7 B3:1 B2:4 G0:0-7 B2:5 G2:4 B0:0-7 B3:5 B3:4 R1:0-4 G3:4 G2:0-3 G1:0-4 B3:0 G3:0-3 B1:0-5 "
                  "B2:0-3 R2:0-4 B3:2 R3:0-4 B3:3")},
    {30,
     2,
     6,
     {},
     parse_layout("R0:0-5 G3:4 B3:0 B3:1 B2:4 G0:0-5 G2:5 B2:5 B3:2 G2:4 B0:0-5 G3:5 B3:3 B3:5 B3:4 R1:0-5 G2:0-3 "
                  "G1:0-5 G3:0-3 B1:0-5 B2:0-3 R2:0-5 R3:0-5")},
    {3, 1, 10, {}, parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-9 G1:0-9 B1:0-9")},
    {7, 1, 11, {9, 9, 9}, parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-8 R0:10 G1:0-8 G0:10 B1:0-8 B0:10")},
    {11, 1, 12, {8, 8, 8}, parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-7 R0:11-10 G1:0-7 G0:11-10 B1:0-7 B0:11-10")},
    {15, 1, 16, {4, 4, 4}, parse_layout("R0:0-9 G0:0-9 B0:0-9 R1:0-3 R0:15-10 G1:0-3 G0:15-10 B1:0-3 B0:15-10")},
}};

int32_t widen_bc6h_endpoint(int32_t value, uint32_t bits, bool is_signed) {
  if (!is_signed) {
    if (bits >= 15 || value == 0) return value;
    return value == (1 << bits) - 1 ? 0xFFFF : ((value << 15) + 0x4000) >> (bits - 1);
  }
  value = sign_extend(value, bits);
  if (bits >= 16 || value == 0) return value;
  const int32_t size = value < 0 ? -value : value;
  const int32_t wide = size >= (1 << (bits - 1)) - 1 ? 0x7FFF : ((size << 15) + 0x4000) >> (bits - 1);
  return value < 0 ? -wide : wide;
}

int32_t bc6h_to_half(int32_t value, bool is_signed) {
  if (!is_signed) return value * 31 >> 6;
  return value < 0 ? (-value * 31 >> 5) | 0x8000 : value * 31 >> 5;
}

}  // namespace

void decode_bc6h(const FormatInfo& format, const Block& block, DecodedTexel* texels) {
  const bool is_signed = format.numeric == Numeric::sfloat;
  BlockReader reader(block);
  uint32_t number = reader.read(2);
  if (number >= 2) number |= reader.read(3) << 2;
  const auto* mode =
      std::find_if(bc6h_modes.begin(), bc6h_modes.end(), [&](const Bc6hMode& row) { return row.number == number; });
  if (mode == bc6h_modes.end()) {
    std::fill_n(texels, 16, pack_words({0, 0, 0, half_one}));
    return;
  }

  std::array<Color, 4> endpoints{};
  for (uint32_t i = 0; i < mode->layout.count; ++i) {
    const EndpointBit place = mode->layout.bits[i];
    endpoints[place.endpoint][place.channel] |= static_cast<int32_t>(reader.read(1) << place.bit);
  }
  for (size_t channel = 0; channel < 3; ++channel) {
    for (size_t i = 1; i < 4 && mode->delta_bits[0] != 0; ++i) {
      const int32_t delta = sign_extend(endpoints[i][channel], mode->delta_bits[channel]);
      endpoints[i][channel] = (endpoints[0][channel] + delta) & ((1 << mode->endpoint_bits) - 1);
    }
    for (Color& endpoint : endpoints)
      endpoint[channel] = widen_bc6h_endpoint(endpoint[channel], mode->endpoint_bits, is_signed);
  }

  const BptcPartition partition(mode->subsets, mode->subsets == 2 ? reader.read(5) : 0);
  const std::array<int32_t, 16> weights = partition.read_weights(reader, mode->subsets == 2 ? 3 : 4);
  for (uint32_t texel = 0; texel < 16; ++texel) {
    const Color* ends = &endpoints[2 * partition.subset(texel)];
    Color color{0, 0, 0, half_one};
    for (size_t i = 0; i < 3; ++i)
      color[i] = bc6h_to_half(interpolate_64ths(ends[0][i], ends[1][i], weights[texel]), is_signed);
    texels[texel] = pack_words(color);
  }
}

}  // namespace tuff::texel

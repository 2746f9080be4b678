#include <bit>

#include "texel/compressed/bptc.h"

namespace tuff::texel {
namespace {

// All but the first are counts of bits. A parity bit is a lowest bit that all of an endpoint's channels share.
struct Bc7Mode {
  uint8_t subsets, partition, rotation, index_selection, color, alpha, endpoint_parity, subset_parity, index,
      second_index;
};

constexpr std::array<Bc7Mode, 8> bc7_modes{{
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0},
    {2, 6, 0, 0, 6, 0, 0, 1, 3, 0},
    {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0},
    {1, 0, 2, 1, 5, 6, 0, 0, 2, 3},
    {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0},
    {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
}};

std::array<Color, 6> read_bc7_endpoints(const Bc7Mode& mode, BlockReader& reader) {
  const uint32_t count = 2U * mode.subsets;
  const std::array<uint32_t, 4> bits{mode.color, mode.color, mode.color, mode.alpha};
  std::array<Color, 6> endpoints{};
  for (size_t channel = 0; channel < 4; ++channel) {
    for (uint32_t i = 0; i < count; ++i) endpoints[i][channel] = static_cast<int32_t>(reader.read(bits[channel]));
  }
  const uint32_t parity_bits = mode.endpoint_parity + mode.subset_parity;
  int32_t parity = 0;
  for (uint32_t i = 0; i < count; ++i) {
    if (mode.subset_parity == 0 || i % 2 == 0) parity = static_cast<int32_t>(reader.read(parity_bits));
    for (size_t channel = 0; channel < 4; ++channel) {
      int32_t& value = endpoints[i][channel];
      value = bits[channel] == 0 ? 255 : replicate_bits(value << parity_bits | parity, bits[channel] + parity_bits, 8);
    }
  }
  return endpoints;
}

}  // namespace

void decode_bc7(const Block& block, DecodedTexel* texels) {
  const auto number = static_cast<uint32_t>(std::countr_zero(block[0]));
  if (number >= bc7_modes.size()) {
    std::fill_n(texels, 16, 0);
    return;
  }
  const Bc7Mode& mode = bc7_modes[number];
  BlockReader reader(block);
  reader.read(number + 1);
  const BptcPartition partition(mode.subsets, reader.read(mode.partition));
  const uint32_t rotation = reader.read(mode.rotation);
  const bool swaps_indices = reader.read(mode.index_selection) != 0;
  std::array<Color, 6> endpoints = read_bc7_endpoints(mode, reader);
  std::array<int32_t, 16> color_weights = partition.read_weights(reader, mode.index);
  std::array<int32_t, 16> alpha_weights =
      mode.second_index != 0 ? partition.read_weights(reader, mode.second_index) : color_weights;
  if (swaps_indices) std::swap(color_weights, alpha_weights);

  // All four channels are interpolated in one word, with sixteen bits for each.
  std::array<uint64_t, 6> ends;
  for (size_t i = 0; i < 2U * mode.subsets; ++i) {
    if (rotation != 0) std::swap(endpoints[i][rotation - 1], endpoints[i][3]);
    ends[i] = pack_words(endpoints[i]);
  }
  const uint64_t alpha_mask = uint64_t{0xFFFF} << 16 * ((rotation + 3) % 4);
  for (uint32_t texel = 0; texel < 16; ++texel) {
    const uint64_t* pair = &ends[2 * partition.subset(texel)];
    const auto mix = [&](uint64_t weight) {
      return (pair[0] * (64 - weight) + pair[1] * weight + 0x0020002000200020) >> 6 & 0x00FF00FF00FF00FF;
    };
    const uint64_t words = (mix(color_weights[texel]) & ~alpha_mask) | (mix(alpha_weights[texel]) & alpha_mask);
    const uint64_t pairs = words | words >> 8;
    texels[texel] = (pairs & 0xFFFF) | (pairs >> 16 & 0xFFFF0000);
  }
}

}  // namespace tuff::texel

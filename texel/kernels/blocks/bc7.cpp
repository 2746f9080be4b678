// BC7, with one of the block's texels in each lane. Every lane reads its own subset's fields straight from the block.
#include "base/lanes/packed16.h"
#include "base/lanes/tables.h"
#include "texel/compressed/bptc.h"
#include "texel/kernels/blocks/blocks.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// All but the first are counts of bits. A parity bit is a lowest bit that all of an endpoint's channels share.
struct Bc7Mode {
  uint32_t subsets, partition, rotation, index_selection, color, alpha, endpoint_parity, subset_parity, index,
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

// At least seventeen bits, from each lane's own position on.
TUFF_INLINE U32x16 bits_from(const Block& block, const U32x16& position) {
  return look_up_bytes(block.data(), (position >> 3U) * 0x010101U + 0x80020100U) >> (position & 7U);
}

// Two fields that follow each other, one in each half.
TUFF_INLINE U16x32 field_pair(const Block& block, const U32x16& position, uint32_t bits) {
  const U32x16 both = bits_from(block, position);
  const uint32_t mask = (1U << bits) - 1;
  return as<uint16_t>((both & mask) | (both << (16 - bits) & mask << 16U));
}

// The first end's and the second end's share of 64. `anchors` has a bit for each texel whose index is a bit shorter.
TUFF_INLINE I16x32 read_shares(const Block& block, uint32_t first_bit, uint32_t bits, uint32_t anchors) {
  const I32x16 texel = lane_indices();
  I32x16 position = texel * static_cast<int32_t>(bits) + static_cast<int32_t>(first_bit);
  for (uint32_t left = anchors; left != 0; left &= left - 1) position += texel > std::countr_zero(left);
  const U32x16 mask = U32x16((1U << bits) - 1) >> (U32x16(anchors) >> as<uint32_t>(texel) & 1U);
  const U32x16 index = bits_from(block, as<uint32_t>(position)) & mask;
  const U32x16 share = (index * ((64U << 16) / ((1U << bits) - 1)) + 0x8000U) & 0xFFFF0000U;
  return as<int16_t>(share | (64U - (share >> 16U)));
}

template <uint32_t Number>
U32x16 decode_bc7_mode(const Block& block) {
  constexpr Bc7Mode mode = bc7_modes[Number];
  constexpr uint32_t rotation_at = Number + 1 + mode.partition;
  constexpr uint32_t colors_at = rotation_at + mode.rotation + mode.index_selection;
  constexpr uint32_t parity_at = colors_at + 2 * mode.subsets * (3 * mode.color + mode.alpha);
  constexpr uint32_t indices_at = parity_at + mode.subsets * (2 * mode.endpoint_parity + mode.subset_parity);
  constexpr uint32_t parity_bits = mode.endpoint_parity + mode.subset_parity;

  const BptcPartition partition(mode.subsets, bit_field(block[0], Number + 1, mode.partition));
  const U32x16 subset = U32x16(partition.subsets) >> as<uint32_t>(lane_indices() * 2) & 3U;
  I16x32 color_shares = read_shares(block, indices_at, mode.index, partition.anchors);
  I16x32 alpha_shares = color_shares;
  if constexpr (mode.second_index != 0)
    alpha_shares = read_shares(block, indices_at + 16 * mode.index - 1, mode.second_index, 1);
  if (bit_field(block[0], rotation_at + mode.rotation, mode.index_selection) != 0)
    std::swap(color_shares, alpha_shares);

  U16x32 parity = 0;
  if constexpr (mode.endpoint_parity != 0) parity = field_pair(block, parity_at + 2U * subset, 1);
  if constexpr (mode.subset_parity != 0)
    parity = in_both_halves(as<int32_t>(bits_from(block, parity_at + subset) & 1U));
  const auto channel = [&](uint32_t index, uint32_t bits, const I16x32& shares) __attribute__((always_inline)) {
    const U16x32 ends = field_pair(block, colors_at + index * 2 * mode.subsets * mode.color + 2 * bits * subset, bits);
    const U16x32 top = (ends << parity_bits | parity) << (8 - bits - parity_bits);
    return as<uint32_t>(dot_halves(as<int16_t>(top | top >> (bits + parity_bits)), shares) + 32) >> 6U;
  };
  const uint32_t swapped = (bit_field(block[0], rotation_at, mode.rotation) + 3) % 4;  // With alpha.
  U32x16 texels = (mode.alpha != 0 ? channel(3, mode.alpha, alpha_shares) : 255U) << 8 * swapped;
  TUFF_UNROLL for (uint32_t i = 0; i < 3; ++i) texels |= channel(i, mode.color, color_shares)
                                                         << (i == swapped ? 24 : 8 * i);
  return texels;
}

}  // namespace

U32x16 decode_bc7(const Block& block) {
  static constexpr std::array decoders{decode_bc7_mode<0>, decode_bc7_mode<1>, decode_bc7_mode<2>, decode_bc7_mode<3>,
                                       decode_bc7_mode<4>, decode_bc7_mode<5>, decode_bc7_mode<6>, decode_bc7_mode<7>};
  const auto number = static_cast<uint32_t>(std::countr_zero(block[0]));
  return number < decoders.size() ? decoders[number](block) : 0U;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

// A direct linear filter has two halves. The first finds each lane's square of four texels, whatever their format; the
// second reads and weighs them, whatever the address mode.
#pragma once

#include "texel/kernels/access/load.h"
#include "texel/kernels/sample/filter.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// The right texel of each row follows the left one in memory, except in the lanes of `wraps`, where it is the first of
// the row. After a row's last texel it otherwise has no weight.
struct TexelSquare {
  const std::byte* texels;
  const DecodedElements* decoded;  // For a compressed format: all four texels, in rows. Otherwise null.
  bool any_wraps;
  // Where no active lane gives them any weight, texels are not read. A picture drawn at its own size is the usual case.
  bool needs_right, needs_bottom;
  std::array<LaneWords, 2> left_bytes;  // Of the top and of the bottom row.
  I32x16 column_bytes;
  I32x16 x_weight, y_weight;
  Mask16 wraps;

  [[nodiscard]] TUFF_INLINE U32x16 right_bytes(int row, int32_t element_bytes) const {
    return as<uint32_t>(load_ints(left_bytes[row]) + select(wraps, -column_bytes, element_bytes));
  }
};

// The second square lies in the next level or the next slice, and counts only if it has a weight.
struct Squares {
  TexelSquare first, second;
  const I32x16* second_weight;
};

using SquareFilter = void (*)(const Sampling& sampling, const Squares& squares);
extern const std::array<SquareFilter, 10> square_filters;  // By ViewClass.

// The words of the left and of the right texel of one row, from one load a lane. A texel of under four bytes has
// other bits above it.
template <int Bytes>
TUFF_INLINE auto load_texel_pair(const TexelSquare& square, int row) {
  constexpr int words = Bytes == 8 ? 2 : 1;
  std::array<U32x16, 2 * words> pair;
  if (square.decoded != nullptr) [[unlikely]] {
    TUFF_UNROLL for (int i = 0; i < 2 * words; ++i) pair[i] =
        load_words(square.decoded[2 * row + i / words].words[i % words]);
    return pair;
  }
  const auto address = [&](int lane) { return square.texels + square.left_bytes[row].lane[lane]; };
  if constexpr (Bytes == 8) {
    pair = load_records<uint32_t>(address);
  } else if constexpr (Bytes == 4) {
    pair = load_two_words(address);
  } else {
    pair[0] = load_elements(4, address)[0];
    pair[1] = pair[0] >> (8U * Bytes);
  }
  if (square.any_wraps) [[unlikely]] {
    const LaneWords offsets = spill(square.right_bytes(row, Bytes));
    const Elements right = load_elements(Bytes, [&](int lane) { return square.texels + offsets.lane[lane]; });
    TUFF_UNROLL for (int i = 0; i < words; ++i) pair[words + i] = right[i];
  }
  return pair;
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

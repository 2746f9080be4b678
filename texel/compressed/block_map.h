// Decoded 4 x 4 blocks, laid side by side as they are in their image, so that a filter reads them as plain rows. An
// image's blocks go round the map in both directions. Each place keeps the block that it was decoded from, and a reader
// compares that with the image, so no write can make the map stale.
#pragma once

#include "texel/compressed/block.h"

namespace tuff::texel {

struct BlockMap {
  static constexpr uint32_t period = 32;
  static constexpr uint32_t reach = 12;  // The blocks that one read may take in each direction. None goes round.
  static constexpr uint32_t side = period + reach;
  static constexpr uint32_t row_words = 4 * side;

  // With the image's own spacing in each row.
  alignas(64) std::array<std::array<std::byte, size_t{16} * side>, side> blocks{};
  // The low words of the texels, and their high words.
  std::array<std::array<uint32_t, size_t{row_words} * 4 * side>, 2> words;
  bool is_filled = false;
};

// Formats that decode alike are of one kind. Only ASTC's decoder looks at sRGB.
inline constexpr size_t block_map_kinds = 2 * (static_cast<size_t>(Encoding::astc) + 1);
constexpr size_t block_map_kind(const FormatInfo& format) {
  const bool is_variant = format.numeric == Numeric::snorm || format.numeric == Numeric::sfloat ||
                          (format.numeric == Numeric::srgb && format.encoding == Encoding::astc);
  return 2 * static_cast<size_t>(format.encoding) + (is_variant ? 1 : 0);
}

// The calling thread's map for the format's kind. Null without memory for it.
BlockMap* own_block_map(const FormatInfo& format);

}  // namespace tuff::texel

// Compressed images stay compressed, and blocks are decoded as they are read. Each thread keeps the blocks that it
// decoded lately under their contents, so no write to an image, through any alias, can make an entry stale.
#pragma once

#include "texel/compressed/block.h"

namespace tuff::texel {

struct BlockTag {
  Block block;
  const FormatInfo* format;
  uint64_t last_round;  // In which it was found.
};

// An entry holds its block's texels in rows. Their high words, if they have any, lie `high_words_at` further on.
struct BlockCache {
  BlockTag* tags;
  uint32_t* words;
  uint64_t* round;
  uint32_t entry_count;  // A power of two.
  uint32_t entry_words;

  [[nodiscard]] uint32_t high_words_at() const { return entry_count * entry_words; }
  [[nodiscard]] uint32_t entry_for(const Block& block) const {
    return static_cast<uint32_t>((block[0] + block[1]) * 0x9E3779B97F4A7C15 >> 53) & (entry_count - 1);
  }
};

template <uint32_t BlockTexels, uint32_t Count>
struct BlockStore {
  alignas(64) std::array<uint32_t, size_t{2} * Count * BlockTexels> words;
  std::array<BlockTag, Count> tags{};
  uint64_t round = 0;

  BlockCache cache() { return {tags.data(), words.data(), &round, Count, BlockTexels}; }
};

inline constexpr uint32_t max_block_texels = 12 * 12;

// The calling thread's cache for blocks of this size. It has no entries if there is no memory for it.
BlockCache own_block_cache(const FormatInfo& format);

// For BC6H, ETC2, EAC and ASTC. High words are stored only if the texels have any.
void decode_into_words(const FormatInfo& format, const Block& block, uint32_t* low_words, uint32_t* high_words);

}  // namespace tuff::texel

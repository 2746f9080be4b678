// Texels of the formats whose blocks are decoded whole. Each distinct block of a call is looked up once.
#include "base/lanes/transition.h"
#include "texel/compressed/block_cache.h"
#include "texel/kernels/blocks/blocks.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Finds entries for the texels of `wanted`, sixteen bits for each of `Count`, until a block would push out another of
// this round. Returns the texels that are left.
template <size_t Count>
TUFF_INLINE uint64_t find_entries(const BlockCache& cache, const FormatInfo& format, const std::byte* blocks,
                                  const BlockTexels* texels, uint64_t wanted, std::array<U32x16, Count>& first_words) {
  const uint64_t round = ++*cache.round;
  while (wanted != 0) {
    const uint32_t first = std::countr_zero(wanted);
    const uint32_t offset_bytes = texels[first / 16].block_offsets_bytes.lane[first % 16];
    const Block block{load_scalar<uint64_t>(blocks + offset_bytes),
                      format.element_bytes == 16 ? load_scalar<uint64_t>(blocks + offset_bytes + 8) : 0};
    const uint32_t entry = cache.entry_for(block);
    BlockTag& tag = cache.tags[entry];
    if (tag.format != &format || ((tag.block[0] ^ block[0]) | (tag.block[1] ^ block[1])) != 0) {
      if (tag.last_round == round) break;
      tag.block = block;
      tag.format = &format;
      uint32_t* low_words = cache.words + size_t{entry} * cache.entry_words;
      decode_whole_block(format, block, low_words, low_words + cache.high_words_at());
    }
    tag.last_round = round;
    uint64_t found = 0;
    TUFF_UNROLL for (size_t i = 0; i < Count; ++i) {
      const Mask16 is_same = load_words(texels[i].block_offsets_bytes) == offset_bytes;
      first_words[i] = select(is_same, U32x16(entry * cache.entry_words), first_words[i]);
      found |= uint64_t{to_bits(is_same)} << 16 * i;
    }
    wanted &= ~found;
  }
  return wanted;
}

template <size_t Count>
void load_through_cache(const BlockCache& cache, const FormatInfo& format, const std::byte* blocks,
                        const BlockTexels* texels, uint32_t lanes, bool has_high_words, Elements* elements) {
  uint64_t wanted = lanes * (Count == 1 ? 1 : uint64_t{0x0001000100010001});
  for (bool is_first = true; is_first || wanted != 0; is_first = false) {
    std::array<U32x16, Count> first_words{};
    const uint64_t left = find_entries(cache, format, blocks, texels, wanted, first_words);
    std::array<LaneWords, Count> places;
    TUFF_UNROLL for (size_t i = 0; i < Count; ++i) store(&places[i], first_words[i] + texels[i].within);
    for (size_t i = 0; i < Count; ++i) {
      for (uint32_t word = 0; word < (has_high_words ? 2U : 1U); ++word) {
        const uint32_t* from = cache.words + size_t{word} * cache.high_words_at();
        const U32x16 loaded = load_one_word<uint32_t>([&](int lane) { return from + places[i].lane[lane]; });
        elements[i][word] =
            is_first ? loaded : select(to_mask(wanted >> 16 * i & all_lanes), loaded, elements[i][word]);
      }
    }
    wanted = left;
  }
}

}  // namespace

__attribute__((noinline)) void decode_whole_block(const FormatInfo& format, const Block& block, uint32_t* low_words,
                                                  uint32_t* high_words) {
  if (format.encoding <= Encoding::bc5) return store(low_words, decode_bc1_to_bc5(format, block));
  if (format.encoding == Encoding::bc7) return store(low_words, decode_bc7(block));
  leave_wide_vectors();
  decode_into_words(format, block, low_words, high_words);
}

void load_cached_blocks(const FormatInfo& format, const std::byte* blocks, std::span<const BlockTexels> texels,
                        uint32_t lanes, bool has_high_words, Elements* elements) {
  const auto load_from = [&](const BlockCache& cache) {
    (texels.size() == 1 ? load_through_cache<1> : load_through_cache<4>)(cache, format, blocks, texels.data(), lanes,
                                                                         has_high_words, elements);
  };
  const BlockCache cache = own_block_cache(format);
  if (cache.entry_count != 0) [[likely]]
    return load_from(cache);
  BlockStore<max_block_texels, 1> single{};
  load_from(single.cache());
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

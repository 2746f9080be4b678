#include "texel/compressed/block_cache.h"

#include <cstring>
#include <memory>
#include <new>

#include "texel/compressed/block.h"

namespace tuff::texel {
namespace {

__attribute__((noinline)) void decode_block(const FormatInfo& format, const Block& block, DecodedTexel* texels) {
  if (format.encoding <= Encoding::bc5) return decode_bc1_to_bc5(format, block, texels);
  if (format.encoding == Encoding::bc6h) return decode_bc6h(format, block, texels);
  if (format.encoding == Encoding::bc7) return decode_bc7(block, texels);
  if (format.encoding == Encoding::astc) return decode_astc(format, block, texels);
  decode_etc(format, block, texels);
}

template <size_t BlockTexels, size_t Count>
class BlockCache {
 public:
  const DecodedTexel* find(const FormatInfo& format, const std::byte* address, uint64_t high_mask) {
    uint64_t low = 0;
    uint64_t high = 0;
    std::memcpy(&low, address, 8);
    std::memcpy(&high, address + 8, 8);
    high &= high_mask;
    const uint64_t hash = (low + high) * 0x9E3779B97F4A7C15;
    Entry& entry = entries_[hash >> 53 & (Count - 1)];
    if (entry.format != &format || ((entry.block[0] ^ low) | (entry.block[1] ^ high)) != 0) [[unlikely]] {
      entry.format = &format;
      entry.block = {low, high};
      decode_block(format, entry.block, entry.texels.data());
    }
    return entry.texels.data();
  }

 private:
  struct Entry {
    const FormatInfo* format;
    Block block;
    std::array<DecodedTexel, BlockTexels> texels;
  };
  std::array<Entry, Count> entries_{};
};

using BlockPointers = std::array<std::byte*, base::lane_count>;

template <class Cache>
void read_lanes(Cache& cache, const FormatInfo& format, const BlockPointers& blocks, const base::LaneWords& within,
                DecodedElements& decoded) {
  const uint64_t high_mask = format.element_bytes == 16 ? ~uint64_t{0} : 0;
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
    const DecodedTexel texel = cache.find(format, blocks[lane], high_mask)[within.lane[lane]];
    decoded.words[0].lane[lane] = static_cast<uint32_t>(texel);
    decoded.words[1].lane[lane] = static_cast<uint32_t>(texel >> 32);
  }
}

template <bool IsWide, class Cache>
void read_squares(Cache& cache, const FormatInfo& format, const BlockSquares& squares,
                  std::array<DecodedElements, 4>& decoded) {
  const uint64_t high_mask = format.element_bytes == 16 ? ~uint64_t{0} : 0;
  for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
    const auto find = [&](size_t corner) {
      return cache.find(format, squares.texels + squares.block_offsets_bytes[corner].lane[lane], high_mask);
    };
    const auto give = [&](size_t corner, const DecodedTexel* block) {
      const DecodedTexel texel = block[squares.within[corner].lane[lane]];
      decoded[corner].words[0].lane[lane] = static_cast<uint32_t>(texel);
      if constexpr (IsWide) decoded[corner].words[1].lane[lane] = static_cast<uint32_t>(texel >> 32);
    };
    const DecodedTexel* first = find(0);
    give(0, first);
    if (squares.block_offsets_bytes[0].lane[lane] == squares.block_offsets_bytes[3].lane[lane]) {
      for (size_t corner = 1; corner < 4; ++corner) give(corner, first);
    } else {
      for (size_t corner = 1; corner < 4; ++corner) give(corner, find(corner));
    }
  }
}

// Only a thread that reads such blocks pays for their cache. Null without memory for it.
template <class Cache>
Cache* own_cache() {
  thread_local std::unique_ptr<Cache> cache;
  if (cache == nullptr) cache.reset(new (std::nothrow) Cache);
  return cache.get();
}

template <class Read>
void read_through_cache(const FormatInfo& format, const Read& read) {
  if (format.block_width == 4) {
    if (auto* cache = own_cache<BlockCache<4 * 4, 2048>>()) return read(*cache);
  } else if (auto* cache = own_cache<BlockCache<12 * 12, 256>>()) {
    return read(*cache);
  }
  [&]() __attribute__((noinline)) {
    BlockCache<12 * 12, 1> single;
    read(single);
  }();
}

}  // namespace

DecodedElements read_compressed(const FormatInfo& format, const BlockPointers& blocks, const base::LaneWords& within) {
  DecodedElements decoded;
  decoded.format = find_format(format.parts[0]);
  read_through_cache(format, [&](auto& cache) { read_lanes(cache, format, blocks, within, decoded); });
  return decoded;
}

void read_compressed(const FormatInfo& format, const BlockSquares& squares, std::array<DecodedElements, 4>& decoded) {
  const bool is_wide = find_format(format.parts[0])->element_bytes > 4;
  read_through_cache(format, [&](auto& cache) {
    is_wide ? read_squares<true>(cache, format, squares, decoded)
            : read_squares<false>(cache, format, squares, decoded);
  });
}

}  // namespace tuff::texel

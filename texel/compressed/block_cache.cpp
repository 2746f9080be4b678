#include "texel/compressed/block_cache.h"

#include <cstring>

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

template <size_t BlockTexels, uint32_t IndexBits>
class BlockCache {
 public:
  const DecodedTexel* find(const FormatInfo& format, const std::byte* address, uint64_t high_mask) {
    uint64_t low = 0;
    uint64_t high = 0;
    std::memcpy(&low, address, 8);
    std::memcpy(&high, address + 8, 8);
    high &= high_mask;
    const uint64_t hash = (low + high) * 0x9E3779B97F4A7C15;
    Entry& entry = entries_[hash >> (64 - IndexBits)];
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
  std::array<Entry, size_t{1} << IndexBits> entries_;
};

// These have no destructor, which would keep the library from being unloaded.
thread_local BlockCache<4 * 4, 10> small_block_cache;
thread_local BlockCache<12 * 12, 6> large_block_cache;

}  // namespace

DecodedElements read_compressed(const FormatInfo& format, const std::array<std::byte*, base::lane_count>& blocks,
                                const base::LaneWords& within) {
  DecodedElements decoded;
  decoded.format = find_format(format.parts[0]);
  const uint64_t high_mask = format.element_bytes == 16 ? ~uint64_t{0} : 0;
  const auto read_lanes = [&](auto* cache) {
    __asm__("" : "+r"(cache));  // Otherwise the address of a thread's variable is looked up again in the loop.

    for (uint32_t lane = 0; lane < base::lane_count; ++lane) {
      const DecodedTexel texel = cache->find(format, blocks[lane], high_mask)[within.lane[lane]];
      decoded.words[0].lane[lane] = static_cast<uint32_t>(texel);
      decoded.words[1].lane[lane] = static_cast<uint32_t>(texel >> 32);
    }
  };
  if (format.block_width == 4) {
    read_lanes(&small_block_cache);
  } else {
    read_lanes(&large_block_cache);
  }
  return decoded;
}

}  // namespace tuff::texel

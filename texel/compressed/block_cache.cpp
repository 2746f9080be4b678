#include "texel/compressed/block_cache.h"

#include <memory>
#include <new>

namespace tuff::texel {
namespace {

// Only a thread that reads such blocks pays for their cache.
template <class Store>
BlockCache own_store() {
  thread_local std::unique_ptr<Store> store;
  if (store == nullptr) store.reset(new (std::nothrow) Store);
  return store != nullptr ? store->cache() : BlockCache{};
}

}  // namespace

BlockCache own_block_cache(const FormatInfo& format) {
  return format.block_width == 4 ? own_store<BlockStore<4 * 4, 2048>>()
                                 : own_store<BlockStore<max_block_texels, 256>>();
}

void decode_into_words(const FormatInfo& format, const Block& block, uint32_t* low_words, uint32_t* high_words) {
  std::array<DecodedTexel, max_block_texels> texels;
  if (format.encoding == Encoding::bc6h) {
    decode_bc6h(format, block, texels.data());
  } else if (format.encoding == Encoding::astc) {
    decode_astc(format, block, texels.data());
  } else {
    decode_etc(format, block, texels.data());
  }
  const uint32_t count = format.block_width * format.block_height;
  for (uint32_t i = 0; i < count; ++i) low_words[i] = static_cast<uint32_t>(texels[i]);
  if (find_format(format.parts[0])->element_bytes <= 4) return;
  for (uint32_t i = 0; i < count; ++i) high_words[i] = static_cast<uint32_t>(texels[i] >> 32);
}

}  // namespace tuff::texel

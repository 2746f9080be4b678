#include "texel/compressed/block_map.h"

#include <memory>
#include <new>

namespace tuff::texel {

BlockMap* own_block_map(const FormatInfo& format) {
  thread_local std::array<std::unique_ptr<BlockMap>, block_map_kinds> maps;
  std::unique_ptr<BlockMap>& map = maps[block_map_kind(format)];
  if (map == nullptr) [[unlikely]]
    map.reset(new (std::nothrow) BlockMap);
  return map.get();
}

}  // namespace tuff::texel

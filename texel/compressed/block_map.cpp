#include "texel/compressed/block_map.h"

#include <memory>
#include <new>

namespace tuff::texel {

BlockMap* own_block_map(const FormatInfo& format) {
  constexpr size_t encodings = static_cast<size_t>(Encoding::astc) + 1;
  thread_local std::array<std::array<std::unique_ptr<BlockMap>, 2>, encodings> maps;
  // Only ASTC's decoder looks at sRGB.
  const bool is_variant = format.numeric == Numeric::snorm || format.numeric == Numeric::sfloat ||
                          (format.numeric == Numeric::srgb && format.encoding == Encoding::astc);
  std::unique_ptr<BlockMap>& map = maps[static_cast<size_t>(format.encoding)][is_variant ? 1 : 0];
  if (map == nullptr) [[unlikely]]
    map.reset(new (std::nothrow) BlockMap);
  return map.get();
}

}  // namespace tuff::texel

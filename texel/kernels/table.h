// The kernels of one CPU level, as code outside the kernels calls them.
#pragma once

#include "base/shader_abi.h"
#include "texel/image.h"

namespace tuff::texel {

struct KernelTable {
  std::array<uint32_t, 4> (*encode_one)(const FormatInfo& format, const VkClearColorValue& value);
  void (*fill)(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element);
  void (*resolve)(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                  VkResolveModeFlagBits mode);
};

// Those of the level in use.
const KernelTable& kernels();

}  // namespace tuff::texel

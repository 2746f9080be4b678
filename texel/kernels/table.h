// The kernels of one CPU level, as code outside the kernels calls them.
#pragma once

#include "base/abi/shader_abi.h"
#include "texel/view.h"

namespace tuff::texel {

// Rows of one layer of a blit. A target pixel's centre maps to `source_origin + (centre - target_origin) * scale`.
struct BlitBand {
  const ViewState* source;
  const Sampler* sampler;
  const Surface* target;
  uint32_t target_layer;
  VkRect2D area;
  std::array<float, 2> source_origin, target_origin, scale;
  float source_depth;  // The coordinate in a 3D image, or else the layer.
};

struct KernelTable {
  std::array<uint32_t, 4> (*encode_one)(const FormatInfo& format, const VkClearColorValue& value);
  void (*decode_row)(const FormatInfo& format, const std::byte* elements, std::span<std::array<uint32_t, 4>> texels);
  void (*fill)(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element);
  void (*resolve)(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                  VkResolveModeFlagBits mode);
  void (*blit)(const BlitBand& band);
  std::array<base::ImageFunction, base::image_op_count> image_functions;
};

// Those of the level in use.
const KernelTable& kernels();

}  // namespace tuff::texel

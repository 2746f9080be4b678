// A nearest filter that needs one texel of plain rows.
#pragma once

#include "texel/kernels/access/read.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void compare_nearest(const ViewPlane& plane, const Sampler& sampler, std::span<const TexelRead> reads);

TUFF_INLINE void give_nearest(const ViewPlane& plane, const Sampler& sampler, std::span<const TexelRead> reads) {
  if (reads.empty()) return;
  if (reads[0].call->options.has_reference) return compare_nearest(plane, sampler, reads);
  read_image_texels(plane.layout, plane.texels, reads);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

// A nearest filter that needs one texel of plain rows.
#pragma once

#include "texel/kernels/access/read.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void compare_nearest(const ViewPlane& plane, const Sampler& sampler, U32x16 offsets_bytes, ImageCall& call);

TUFF_INLINE void give_nearest(const ViewPlane& plane, const Sampler& sampler, const U32x16& offsets_bytes,
                              ImageCall& call) {
  if (call.options.has_reference) return compare_nearest(plane, sampler, offsets_bytes, call);
  read_image_texels(plane.layout, plane.texels, offsets_bytes, all_lanes, call);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

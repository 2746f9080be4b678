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

// A comparison looks at the first channel alone, so any other would need the general filter.
TUFF_INLINE bool can_give_nearest(const ViewPlane& plane, const ImageCall& call) {
  return plane.has_plain_rows && (!call.options.has_reference || plane.compare_path != WeighPath::general);
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

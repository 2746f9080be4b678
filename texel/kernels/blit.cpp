// A blit samples its source as a shader would, sixteen pixels of a row at a time.
#include "texel/kernels/common_formats.h"
#include "texel/kernels/elements.h"
#include "texel/kernels/image_functions.h"
#include "texel/kernels/surface.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

void blit_band(const BlitBand& band) {
  const bool is_3d = band.source->type == VK_IMAGE_VIEW_TYPE_3D;
  const FormatInfo& format = *band.target->format;
  const auto to_source = [&](int axis, const I32x16& pixels) {
    return (to_float(pixels) + 0.5F - band.target_origin[axis]) * band.scale[axis] + band.source_origin[axis];
  };
  ImageCall call;
  call.options = {.dim = is_3d ? ImageDim::d3 : ImageDim::d2, .arrayed = !is_3d};
  call.lanes = all_lanes;
  store(&call.coordinate[2], F32x16(band.source_depth));
  const VkRect2D& area = band.area;
  for (int32_t y = area.offset.y; y < area.offset.y + static_cast<int32_t>(area.extent.height); ++y) {
    store(&call.coordinate[1], to_source(1, y));
    for (uint32_t done = 0; done < area.extent.width; done += 16) {
      const int32_t x = area.offset.x + static_cast<int32_t>(done);
      store(call.coordinate.data(), to_source(0, lane_indices() + x));
      sample_view(*band.source, *band.sampler, call);
      store_row(format.element_bytes, encode_inline(format, read_result(call)), area.extent.width - done,
                band.target->element(x, y, band.target_layer));
    }
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

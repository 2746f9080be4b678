// A blit samples its source as a shader would, sixteen pixels of a row at a time.
#include <algorithm>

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
  constexpr uint32_t call_count = 8;
  std::array<ImageCall, call_count> calls;
  std::array<ImageCall*, call_count> pointers;
  for (size_t i = 0; i < call_count; ++i) {
    pointers[i] = &calls[i];
    calls[i].options = {.dim = is_3d ? ImageDim::d3 : ImageDim::d2, .arrayed = !is_3d};
    calls[i].lanes = all_lanes;
    store(&calls[i].coordinate[2], F32x16(band.source_depth));
  }
  const VkRect2D& area = band.area;
  const int32_t end_x = area.offset.x + static_cast<int32_t>(area.extent.width);
  for (int32_t y = area.offset.y; y < area.offset.y + static_cast<int32_t>(area.extent.height); ++y) {
    for (int32_t x = area.offset.x; x < end_x;) {
      const Calls some(pointers.data(), std::min<size_t>(call_count, (end_x - x + 15) / 16));
      I32x16 columns = lane_indices() + x;
      for (ImageCall* call : some) {
        store(call->coordinate.data(), to_source(0, columns));
        store(&call->coordinate[1], to_source(1, y));
        columns += 16;
      }
      sample_view(*band.source, *band.sampler, some);
      for (const ImageCall* call : some) {
        store_row(format.element_bytes, encode_inline(format, read_result(*call)), end_x - x,
                  band.target->element(x, y, band.target_layer));
        x += 16;
      }
    }
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

// A blit samples its source as a shader would, sixteen pixels of a row at a time.
#include <algorithm>

#include "texel/kernels/common_formats.h"
#include "texel/kernels/elements.h"
#include "texel/kernels/image_functions.h"
#include "texel/kernels/sample/squares.h"
#include "texel/kernels/surface.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Right when each pixel lies in the middle of its own four texels, as it does in the next mip level.
bool is_halving(const BlitBand& band) {
  const ViewPlane& plane = band.source->planes[0];
  return band.scale[0] == 2 && band.scale[1] == 2 && band.sampler->state().min_filter == VK_FILTER_LINEAR &&
         band.source->type != VK_IMAGE_VIEW_TYPE_3D && !band.source->has_conversion &&
         plane.square_path == SquarePath::pairs && (plane.layout.element_bytes == 4 || plane.layout.element_bytes == 8);
}

// The texels at even places of a row, and those at odd ones.
TUFF_INLINE void load_alternately(const std::byte* row, uint32_t element_bytes, Elements& left, Elements& right) {
  if (element_bytes == 8) {
    const Lanes4<uint32_t> words = load_records<uint32_t>([&](size_t lane) { return row + 16 * lane; });
    left[0] = words[0];
    left[1] = words[1];
    right[0] = words[2];
    right[1] = words[3];
    return;
  }
  const U32x16 front = load_quads<uint32_t>(row, row + 32, row + 64, row + 96);
  const U32x16 back = load_quads<uint32_t>(row + 16, row + 48, row + 80, row + 112);
  left[0] = shuffle_quads<0, 2, 4, 6>(front, back);
  right[0] = shuffle_quads<1, 3, 5, 7>(front, back);
}

// For the calls of a row whose first square starts at that texel. False if one would reach outside the source.
bool halve(const BlitBand& band, float column, float row, Calls calls) {
  const ViewPlane& plane = band.source->planes[0];
  const ViewLevel& level = plane.levels[0];
  const auto fits = [](float first, size_t count, uint32_t size) {
    return first >= 0 && first + static_cast<float>(count) <= static_cast<float>(size);
  };
  if (!fits(column, calls.size() * 2 * base::lane_count, level.width) || !fits(row, 2, level.height) ||
      !fits(band.source_depth, 1, band.source->layers))
    return false;
  const size_t element_bytes = plane.layout.element_bytes;
  const std::byte* top = plane.texels + level.offset_bytes +
                         static_cast<size_t>(band.source_depth) * level.slice_pitch_bytes +
                         static_cast<size_t>(row) * level.row_pitch_bytes + static_cast<size_t>(column) * element_bytes;
  Squares squares(*band.sampler);
  squares.weigh_with(plane, weigh_function(plane, *band.sampler, *calls[0]));
  for (ImageCall* call : calls) {
    Square& square = squares.add(*call, true);
    square.note_loaded();
    square.x_weight = square.y_weight = weight_one / 2;
    load_alternately(top, element_bytes, square.corners[0], square.corners[1]);
    load_alternately(top + level.row_pitch_bytes, element_bytes, square.corners[2], square.corners[3]);
    top += element_bytes * 2 * base::lane_count;
  }
  squares.finish();
  return true;
}

}  // namespace

void blit_band(const BlitBand& band) {
  const bool halves = is_halving(band);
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
      if (!halves || !halve(band, to_source(0, x)[0] - 1, to_source(1, y)[0] - 1, some)) {
        I32x16 columns = lane_indices() + x;
        for (ImageCall* call : some) {
          store(call->coordinate.data(), to_source(0, columns));
          store(&call->coordinate[1], to_source(1, y));
          columns += 16;
        }
        sample_view(*band.source, *band.sampler, some);
      }
      for (const ImageCall* call : some) {
        store_row(format.element_bytes, encode_inline(format, read_result(*call)), end_x - x,
                  band.target->element(x, y, band.target_layer));
        x += 16;
      }
    }
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

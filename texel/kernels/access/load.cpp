#include "texel/kernels/access/load.h"

#include "base/lanes/transition.h"

namespace tuff::texel::TUFF_CPU_LEVEL {
namespace {

// Exact for any coordinate of an image: half a texel is far more than the product's error.
TUFF_INLINE I32x16 divide_coordinate(const I32x16& value, uint32_t divisor) {
  return truncate_to_int((to_float(value) + 0.5F) * (1.0F / static_cast<float>(divisor)));
}

}  // namespace

DecodedElements load_compressed(const PlaneLevels& levels, const TexelPosition& position) {
  const FormatInfo& format = *levels.plane.format;
  const I32x16 column = divide_coordinate(position[0], format.block_width);
  const I32x16 row = divide_coordinate(position[1], format.block_height);
  const I32x16 within =
      (position[1] - row * format.block_height) * format.block_width + position[0] - column * format.block_width;
  const TexelPointers blocks = texel_pointers(levels, {column, row, position[2]});
  const LaneWords texel_numbers = spill(within);
  leave_wide_vectors();
  return read_compressed(format, blocks, texel_numbers);
}

void load_compressed(const PlaneLevels& levels, const std::array<I32x16, 2>& x, const std::array<I32x16, 2>& y,
                     const I32x16& slice, std::array<DecodedElements, 4>& decoded) {
  const FormatInfo& format = *levels.plane.format;
  const std::array columns{divide_coordinate(x[0], format.block_width), divide_coordinate(x[1], format.block_width)};
  const std::array rows{divide_coordinate(y[0], format.block_height), divide_coordinate(y[1], format.block_height)};
  BlockSquares squares;
  squares.texels = levels.plane.texels;
  TUFF_UNROLL for (size_t corner = 0; corner < 4; ++corner) {
    const I32x16& column = columns[corner % 2];
    const I32x16& row = rows[corner / 2];
    store(&squares.block_offsets_bytes[corner], texel_offsets_bytes(levels, {column, row, slice}));
    store(&squares.within[corner],
          (y[corner / 2] - row * format.block_height - column) * format.block_width + x[corner % 2]);
  }
  leave_wide_vectors();
  read_compressed(format, squares, decoded);
}

TexelPointers texel_pointers(const PlaneLevels& levels, const TexelPosition& position) {
  if (levels.plane.is_compact) return to_pointers(levels.plane.texels, texel_offsets_bytes(levels, position));
  TexelPointers pointers;
  const LaneWords columns_bytes = spill(position[0] * levels.plane.format->element_bytes);
  const LaneWords rows = spill(position[1]);
  const LaneWords slices = spill(position[2]);
  for (int lane = 0; lane < 16; ++lane) {
    const ViewLevel& level = levels.table[levels.choice.of_lane(lane)];
    pointers[lane] = levels.plane.texels + level.wide_offset_bytes + slices.lane[lane] * level.wide_slice_pitch_bytes +
                     uint64_t{rows.lane[lane]} * level.row_pitch_bytes + columns_bytes.lane[lane];
  }
  return pointers;
}

Texels load_through_pointers(const PlaneLevels& levels, const TexelPosition& position) {
  const FormatInfo& format = *levels.plane.format;
  if (format.is_compressed()) {
    const DecodedElements decoded = load_compressed(levels, position);
    return decode(*decoded.format, {load_words(decoded.words[0]), load_words(decoded.words[1]), 0U, 0U});
  }
  const TexelPointers pointers = texel_pointers(levels, position);
  return decode(format, load_elements(format.element_bytes, [&](int lane) { return pointers[lane]; }));
}

void replace_texels(Texels& texels, const Mask16& mask, const FormatInfo& format,
                    const std::array<uint32_t, 4>& color) {
  const bool is_normalized =
      format.numeric == Numeric::unorm || format.numeric == Numeric::srgb || format.numeric == Numeric::snorm;
  for (int i = 0; i < 4; ++i) {
    if (format.channels[i].bits == 0) continue;
    U32x16 value = color[i];
    if (is_normalized)
      value = as<uint32_t>(clamp(as<float>(value), format.numeric == Numeric::snorm ? -1.0F : 0.0F, 1.0F));
    texels[i] = select(mask, value, texels[i]);
  }
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

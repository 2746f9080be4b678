// Finds and reads one texel for each lane, in any format and an image of any size.
#pragma once

#include "texel/compressed/block_cache.h"
#include "texel/kernels/access/levels.h"
#include "texel/kernels/common_formats.h"
#include "texel/kernels/elements.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// One level of a plane for each lane.
struct PlaneLevels {
  TUFF_INLINE PlaneLevels(const ViewPlane& plane, const LevelChoice& choice, uint32_t levels_further = 0)
      : plane(plane), choice(choice), table(plane.levels.data() + levels_further), lanes(load_levels(table, choice)) {}

  const ViewPlane& plane;
  const LevelChoice& choice;
  const ViewLevel* table;
  LevelLanes lanes;
};

// Column, row and slice. Every lane must be inside its level.
using TexelPosition = std::array<I32x16, 3>;

// For a compact plane.
TUFF_INLINE U32x16 texel_offsets_bytes(const PlaneLevels& levels, const TexelPosition& position) {
  return as<uint32_t>(levels.lanes.offset_bytes + position[0] * levels.plane.format->element_bytes +
                      position[1] * levels.lanes.row_pitch_bytes + position[2] * levels.lanes.slice_pitch_bytes);
}

using TexelPointers = std::array<std::byte*, 16>;

TUFF_INLINE TexelPointers to_pointers(std::byte* texels, const U32x16& offsets_bytes) {
  const LaneWords offsets = spill(offsets_bytes);
  TexelPointers pointers;
  TUFF_UNROLL for (int lane = 0; lane < 16; ++lane) pointers[lane] = texels + offsets.lane[lane];
  return pointers;
}

// For any plane. In a compressed one the position counts blocks.
TexelPointers texel_pointers(const PlaneLevels& levels, const TexelPosition& position);

DecodedElements load_compressed(const PlaneLevels& levels, const TexelPosition& position);
// The four texels at two columns and two rows, in a compact plane. They are not given their `format`.
void load_compressed(const PlaneLevels& levels, const std::array<I32x16, 2>& x, const std::array<I32x16, 2>& y,
                     const I32x16& slice, std::array<DecodedElements, 4>& decoded);
Texels load_through_pointers(const PlaneLevels& levels, const TexelPosition& position);

// Decodes the elements at `texels + offsets_bytes`.
TUFF_INLINE Texels load_at_offsets(const FormatInfo& format, const std::byte* texels, const U32x16& offsets_bytes) {
  const LaneWords offsets = spill(offsets_bytes);
  return decode_inline(format,
                       load_elements(format.element_bytes, [&](int lane) { return texels + offsets.lane[lane]; }));
}

TUFF_INLINE Texels load_texels(const PlaneLevels& levels, const TexelPosition& position) {
  if (!levels.plane.is_compact || levels.plane.format->is_compressed()) return load_through_pointers(levels, position);
  return load_at_offsets(*levels.plane.format, levels.plane.texels, texel_offsets_bytes(levels, position));
}

// Gives the lanes of `mask` a colour, in those channels that the format has.
void replace_texels(Texels& texels, const Mask16& mask, const FormatInfo& format, const std::array<uint32_t, 4>& color);

}  // namespace tuff::texel::TUFF_CPU_LEVEL

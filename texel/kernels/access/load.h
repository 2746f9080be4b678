// Finds and reads one texel for each lane, in any format and an image of any size.
#pragma once

#include <span>

#include "texel/kernels/access/levels.h"
#include "texel/kernels/elements.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

// One level of a plane for each lane.
struct PlaneLevels {
  TUFF_INLINE PlaneLevels(const ViewPlane& plane, const LevelChoice& choice, uint32_t levels_further = 0)
      : plane(plane),
        choice(choice),
        table(plane.levels.data() + levels_further),
        lanes(load_levels(plane, choice, levels_further)) {}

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

// For any plane. In a compressed one the position counts blocks. An element with no memory is SparseImage::zeros().
TexelPointers texel_pointers(const PlaneLevels& levels, const TexelPosition& position);

// The elements at one or four positions, out of their blocks if the plane is compressed. Only the words that an element
// has are set, and lanes outside `lanes` may get anything.
void load_texels(const PlaneLevels& levels, std::span<const TexelPosition> positions, uint32_t lanes,
                 Elements* elements);

// For a plane with plain rows.
void load_rows(const ViewPlane& plane, std::span<const LaneWords> offsets_bytes, Elements* elements);

}  // namespace tuff::texel::TUFF_CPU_LEVEL

// Vulkan's fixed-function tessellator. Coordinates are whole multiples of 2^-23, so 1 - x is exact, and the points of
// an outer edge depend on its level alone and are the same from either end. Patches that share an edge thus meet
// exactly.
#pragma once

#include "base/abi/program.h"

namespace tuff::raster {

inline constexpr uint32_t max_tessellation_level = 64;

// Everything that decides how a patch is cut. Levels are clamped, and those that do not count are zero.
struct PatchShape {
  base::TessellationModes modes;
  std::array<float, 4> outer;
  std::array<float, 2> inner;

  bool operator==(const PatchShape&) const = default;
};

struct TessellatedPatch {
  static constexpr uint32_t most_vertices = (max_tessellation_level + 1) * (max_tessellation_level + 1);
  static constexpr uint32_t most_primitives = 2 * max_tessellation_level * max_tessellation_level;

  uint32_t vertex_count, primitive_count;
  std::array<float, most_vertices + base::lane_count> u, v;
  // Lines and points repeat their last corner.
  std::array<std::array<uint16_t, most_primitives + base::lane_count>, 3> corners;
};

constexpr uint32_t tessellated_corners(const base::TessellationModes& modes) {
  if (modes.point_mode) return 1;
  return modes.domain == base::TessellationModes::Domain::isolines ? 2 : 3;
}

// `levels` are the four outer and the two inner ones. With the origin at the lower left the winding is reversed.
PatchShape make_patch_shape(base::TessellationModes modes, bool lower_left_origin, const std::array<float, 6>& levels);

// Zero for a patch that is discarded.
uint32_t count_primitives(const PatchShape& shape);

// Only for a shape that has primitives.
void tessellate(const PatchShape& shape, TessellatedPatch& patch);

}  // namespace tuff::raster

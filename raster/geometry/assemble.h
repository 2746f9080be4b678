// Turns pieces of one draw into a list of distinct vertices and the primitives that use them.
#pragma once

#include "raster/geometry/scratch.h"

namespace tuff::raster {

// Whether a table with an entry for each index between these is worth clearing.
constexpr bool lie_close_together(uint32_t lowest, uint32_t highest, uint32_t primitive_count) {
  return highest - lowest < std::min(8 * primitive_count, place_table_size);
}

void assemble(const Draw& draw, VkPrimitiveTopology topology, std::span<const Piece> pieces, GeometryScratch& scratch);

// Idle lanes of the last vector repeat a real primitive, so that they read nothing stale.
void pad_primitives(GeometryScratch& scratch, uint32_t corner_count);

}  // namespace tuff::raster

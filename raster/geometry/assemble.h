// Turns pieces of one draw into a list of distinct vertices and the primitives that use them.
#pragma once

#include "raster/geometry/scratch.h"

namespace tuff::raster {

void assemble(const Draw& draw, VkPrimitiveTopology topology, std::span<const Piece> pieces, GeometryScratch& scratch);

// Idle lanes of the last vector repeat a real primitive, so that they read nothing stale.
void pad_primitives(GeometryScratch& scratch, uint32_t corner_count);

}  // namespace tuff::raster

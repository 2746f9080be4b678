// Turns pieces of one draw into a list of distinct vertices and the primitives that use them.
#pragma once

#include "raster/geometry/scratch.h"

namespace tuff::raster {

void assemble(const Draw& draw, std::span<const Piece> pieces, GeometryScratch& scratch);

}  // namespace tuff::raster

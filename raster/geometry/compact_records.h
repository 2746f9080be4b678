// Most triangles of a distant or dense mesh cover no pixel, and their vertices' records would fill the arena in vain.
#pragma once

#include "raster/geometry/scratch.h"

namespace tuff::raster {

// For the end of the arena: the scratch's vertex records, and after them the primitives of its bin items from
// `first_item` on. Where few records are in use, those move down and the primitives follow, so the next records are
// written to memory that is still in the cache.
void compact_records(std::byte* arena, uint32_t record_bytes, uint32_t first_item, GeometryScratch& scratch);

}  // namespace tuff::raster

// The state that extensions chain onto a graphics pipeline's structs. Each function reads one pNext chain into `draw`
// and gives the parts that it settles: an absent struct settles its parts too, as the defaults. The values of `dynamic`
// parts are not read, since their pointers may be invalid.
#pragma once

#include "cmdbuf/record/pipeline_state.h"

namespace tuff::icd {

cmdbuf::StateParts read_rasterization_extensions(const void* next, raster::DrawState& draw);
cmdbuf::StateParts read_shading_rate(const void* next, raster::DrawState& draw);
cmdbuf::StateParts read_viewport_extensions(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw);
cmdbuf::StateParts read_discard_rectangles(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw);
cmdbuf::StateParts read_multisample_extensions(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw);
// After the blend equations, in which it finds the advanced operations.
cmdbuf::StateParts read_blend_extensions(const void* next, cmdbuf::StateParts dynamic, raster::DrawState& draw);

// These two serve the dynamic-state commands as well.
void set_depth_clamp_range(raster::DrawState& draw, VkDepthClampModeEXT mode, const VkDepthClampRangeEXT* range);
void set_sample_locations(raster::DrawState& draw, const VkSampleLocationsInfoEXT& info);

void read_depth_bias_units(const void* next, raster::DrawState& draw);

}  // namespace tuff::icd

// The memory that the steps of a segment touch.
#pragma once

#include <functional>

#include "base/jobs/footprint.h"
#include "raster/segment.h"

namespace tuff::raster {

// Adds what a shader can reach through these bindings.
using ShaderReach = std::function<void(const base::Program&, const base::Bindings&, base::Footprint&)>;

// Vertices, indices and the stages before rasterisation.
void add_geometry_footprint(std::span<const PlannedDraw> draws, const ShaderReach& reach, base::Footprint& footprint);
void add_feedback_footprint(std::span<const PlannedDraw> draws, base::Footprint& footprint);
// Attachments and fragment shaders.
void add_tile_footprint(const Segment& segment, const ShaderReach& reach, base::Footprint& footprint);

}  // namespace tuff::raster

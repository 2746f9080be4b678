// The pipelines that stand in for shader objects. Applications use them through program.h.
#pragma once

#include "examples/support/program.h"

namespace gfx {

VkPipeline make_graphics_pipeline(Device& device, const Layout& layout, const Pass& pass, const GraphicsState& state);
VkPipeline make_compute_pipeline(Device& device, const Layout& layout, Spirv shader);

}  // namespace gfx

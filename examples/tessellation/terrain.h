// Hills from a flat grid of patches, which the tessellator cuts more finely near the eye.
#pragma once

#include "examples/support/program.h"

namespace terrain {

// A pass of this size that clears to the sky.
gfx::Pass make_pass(gfx::Device& device, VkExtent2D extent);

// Gives the function that records the draw.
std::function<void(VkCommandBuffer)> prepare(gfx::Device& device, const gfx::Pass& pass);

}  // namespace terrain

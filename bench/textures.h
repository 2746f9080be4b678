// Painted textures for the workloads.
#pragma once

#include "examples/support/bindings.h"

namespace bench {

// Coloured blotches with fine detail, which tile. Each seed gives others.
gfx::Picture blotches(uint32_t size, int seed);

// 1024 x 1024 with all its levels, and a trilinear sampler.
gfx::Binding blotched_texture(gfx::Device& device, int seed, VkFormat format = VK_FORMAT_R8G8B8A8_UNORM);

// The same in BC1_RGB, BC3_UNORM, BC4_UNORM, BC5_UNORM or BC7_UNORM.
gfx::Image compressed_blotches(gfx::Device& device, int seed, VkFormat format);

// RGBA16F, with all its levels.
gfx::Image sky_cube(gfx::Device& device);

}  // namespace bench

// Repeatable randomness, and textures painted from it. Noise is made on the host, from integers, because the usual
// shader one-liners magnify rounding and so look different on every driver.
#pragma once

#include <functional>

#include "examples/support/maths.h"
#include "examples/support/picture.h"

namespace gfx {

// A number in [0, 1) that depends on the arguments alone.
float hash(int x, int y, int seed = 0);

// Smooth noise in about [-1, 1], with features of size 1. It repeats every `period`, which is a power of two.
float noise(glm::vec2 point, int seed, glm::ivec2 period = glm::ivec2(1024));

// Octaves of noise, each half the size and `gain` times the strength of the last.
float fractal_noise(glm::vec2 point, int seed, int octaves, float gain = 0.5F, glm::ivec2 period = glm::ivec2(1024));

// The same over a texture's unit square, with `cells` features along each axis, so that the texture tiles.
inline float tiling_noise(glm::vec2 uv, glm::ivec2 cells, int seed, int octaves, float gain = 0.5F) {
  return fractal_noise(uv * glm::vec2(cells), seed, octaves, gain, cells);
}

// Calls `color` with the texture coordinates of each texel's centre.
Picture paint(uint32_t size, const std::function<glm::vec4(glm::vec2)>& color);

}  // namespace gfx

#version 450
#extension GL_GOOGLE_include_directive : require
#include "post_process.glsl"

layout(binding = 2, rgba16f) uniform writeonly image2D highlights;

void main() {
  ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
  ivec2 size = imageSize(highlights);
  if (any(greaterThanEqual(pixel, size))) return;

  vec3 sum = vec3(0.0);
  for (int tap = 0; tap < 4; ++tap) {
    vec2 uv = (vec2(pixel) + 0.25 + 0.5 * vec2(tap & 1, tap >> 1)) / vec2(size);
    sum += clamp(textureLod(radiance, uv, 0.0).rgb - 0.6, 0.0, 5.0);
  }
  imageStore(highlights, pixel, vec4(0.25 * sum, 1.0));
}

#version 450
#extension GL_GOOGLE_include_directive : require
#include "post_process.glsl"

layout(binding = 2, rgba16f) uniform writeonly image2D glow;

const int taps = 16;
const mat2 golden_turn = mat2(-0.737369, 0.675490, -0.675490, -0.737369);

void main() {
  ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
  ivec2 size = imageSize(glow);
  if (any(greaterThanEqual(pixel, size))) return;
  vec2 uv = (vec2(pixel) + 0.5) / vec2(size);
  vec2 round_scale = vec2(float(size.y) / float(size.x), 1.0);

  // A spiral of taps makes the halo, and a line of them towards the sun makes the shafts.
  vec3 halo = vec3(0.0);
  vec3 shafts = vec3(0.0);
  vec2 spoke = vec2(1.0, 0.0);
  for (int tap = 0; tap < taps; ++tap) {
    float along = (float(tap) + 0.5) / float(taps);
    spoke = golden_turn * spoke;
    halo += textureLod(previous_step, uv + 0.022 * along * spoke * round_scale, 0.0).rgb;
    shafts += textureLod(previous_step, mix(uv, sun_uv, 0.8 * along), 0.0).rgb;
  }
  float near_sun = exp(-3.5 * length((uv - sun_uv) / round_scale));
  imageStore(glow, pixel, vec4((0.12 * halo + 0.2 * near_sun * shafts) / float(taps), 1.0));
}

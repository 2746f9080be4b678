#version 450
#extension GL_GOOGLE_include_directive : require
#include "post_process.glsl"

layout(binding = 2, rgba8) uniform writeonly image2D picture;

vec3 radiance_at(vec2 uv) { return textureLod(radiance, uv, 0.0).rgb; }

float brightness_at(vec2 uv) {
  float luminance = max(dot(radiance_at(uv), vec3(0.3, 0.6, 0.1)), 0.0);
  return sqrt(luminance / (1.0 + luminance));
}

// Blurs along an edge and not across it. There is no threshold, so rounding cannot flip a decision.
vec3 smoothed_radiance(vec2 uv, vec2 texel) {
  float falling = brightness_at(uv + 0.5 * texel) - brightness_at(uv - 0.5 * texel);
  float rising = brightness_at(uv + vec2(0.5, -0.5) * texel) - brightness_at(uv + vec2(-0.5, 0.5) * texel);
  vec2 along = vec2(rising - falling, falling + rising);
  vec2 reach = 0.9 * texel * along / (length(along) + 0.12);
  return 0.5 * (radiance_at(uv + reach) + radiance_at(uv - reach));
}

// Krzysztof Narkowicz's fit of the ACES film curve.
vec3 map_tones(vec3 color) { return color * (2.51 * color + 0.03) / (color * (2.43 * color + 0.59) + 0.14); }

void main() {
  ivec2 pixel = ivec2(gl_GlobalInvocationID.xy);
  ivec2 size = imageSize(picture);
  if (any(greaterThanEqual(pixel, size))) return;
  vec2 texel = 1.0 / vec2(size);
  vec2 uv = (vec2(pixel) + 0.5) * texel;

  vec3 color = smooth_edges ? smoothed_radiance(uv, texel) : texelFetch(radiance, pixel, 0).rgb;
  color += textureLod(previous_step, uv, 0.0).rgb;
  float vignette = 1.0 - 0.7 * dot(uv - 0.5, uv - 0.5);
  imageStore(picture, pixel, vec4(pow(map_tones(0.8 * vignette * max(color, 0.0)), vec3(1.0 / 2.2)), 1.0));
}

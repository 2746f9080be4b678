#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"

layout(set = 1, binding = 0) uniform sampler2D mirror_image;
layout(set = 1, binding = 1) uniform sampler2D wave_slopes;

// Premultiplied: alpha is the share of light that the surface reflects, and the rest comes from below.
layout(location = 0) out vec4 pixel;

vec2 wave(vec2 place) { return texture(wave_slopes, place, -1.0).xy - 0.5; }

void main() {
  vec3 ray = ray_through(gl_FragCoord.xy);
  float range = eye.y / max(-ray.y, 0.0002);
  vec3 position = vec3(eye.x + ray.x * range, 0.0, eye.z + ray.z * range);

  vec2 turned = mat2(0.96, 0.28, -0.28, 0.96) * position.xz;
  vec2 slope = 0.10 * wave(position.xz / 9.0) + 0.11 * wave(turned / 31.0) + 0.07 * wave(position.xz / 170.0);
  vec3 normal = normalize(vec3(-slope.x, 1.0, -slope.y));

  vec2 screen = gl_FragCoord.xy / viewport_pixels;
  vec2 ripple = slope * vec2(0.3, 0.9) * min(-6.0 * ray.y, 1.0);
  vec3 reflection = min(textureLod(mirror_image, vec2(screen.x, 1.0 - screen.y) + ripple, 0.0).rgb, 1.3);

  float fresnel = 0.06 + 0.94 * pow(1.0 - clamp(dot(normal, -ray), 0.0, 1.0), 4.0);
  vec3 miss = reflect(ray, normal) - to_sun;
  float glitter = exp(-dot(miss * miss, vec3(1100.0, 260.0, 1100.0)));
  vec3 color = fresnel * (0.85 * reflection + 0.7 * sun_color * glitter * sunlit(position, vec3(0.0, 1.0, 0.0)));
  pixel = vec4(color, fresnel);
}

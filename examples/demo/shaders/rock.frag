#version 450
#extension GL_GOOGLE_include_directive : require
#include "material.glsl"
#include "view.glsl"

layout(location = 0) out vec4 pixel;

// The tops are seen at a slant, where trilinear filtering blurs more than it needs to.
const float sharpening = -1.0;

// The texture's axes are x and z on the tops, and across and up on the sides.
vec3 bumpy_normal(vec3 smooth_normal) {
  vec2 slope = 2.0 * texture(detail_map, uv, sharpening).xy - 1.0;
  vec3 on_top = vec3(slope.x, 0.0, slope.y);
  vec3 on_side = vec3(slope.x * smooth_normal.z, slope.y, -slope.x * smooth_normal.x);
  return normalize(smooth_normal - mix(on_side, 0.6 * on_top, smooth_normal.y * smooth_normal.y));
}

void main() {
  vec3 smooth_normal = normalize(vertex_normal);
  vec3 normal = bumpy_normal(smooth_normal);
  vec3 ray = normalize(position - eye);
  float openness = clamp(vertex_color.a, 0.0, 1.0);

  vec3 stone = texture(color_map, uv, sharpening).rgb;
  float wet = 1.0 - smoothstep(0.1, 0.7, position.y + stone.r - 0.5);
  vec3 albedo = stone * max(vertex_color.rgb, 0.0) * (1.0 - 0.6 * wet);

  vec3 sun = sun_color * max(dot(normal, to_sun), 0.0) * sunlit(position, smooth_normal);
  float gloss = pow(max(dot(normal, normalize(to_sun - ray)), 0.0), 24.0);
  float grazing = pow(1.0 - clamp(dot(normal, -ray), 0.0, 1.0), 4.0);
  vec3 color = albedo * (sun + 1.25 * sky_light(normal) * openness) + sun * gloss * (0.12 + 0.5 * wet) +
               clear_sky(reflect(ray, normal)) * grazing * openness * (0.15 + 0.4 * wet) * max(normal.y, 0.0);

  // Water takes the red first.
  color = mix(deep_water, color, exp(min(position.y, 0.0) * vec3(4.5, 2.2, 2.2)));
  pixel = vec4(through_air(color, position), 1.0);
}

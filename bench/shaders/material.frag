#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

layout(constant_id = 0) const uint features = 0;
layout(binding = 0) uniform sampler2D map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 pixel;

bool has(int feature) { return (features >> feature & 1) != 0; }

void main() {
  vec3 normal = normalize(world_normal);
  vec3 to_eye = normalize(eye - position);
  vec3 albedo = has(0) ? textureLod(map, uv, 2.0).rgb : vec3(0.8, 0.5, 0.3);
  if (has(1)) normal = bump(normal, textureLod(map, 2.0 * uv, 3.0).rg);
  vec3 color = 0.2 * albedo;
  for (int light = 0; light < (has(2) ? 3 : 1); ++light) {
    vec3 to_light = normalize(vec3(light - 1, 2.0, 3.0) - position);
    color += 0.5 * (has(3) ? cook_torrance(albedo, 0.3, 0.6, normal, to_light, to_eye)
                           : blinn_phong(albedo, normal, to_light, to_eye, 16.0));
  }
  if (has(4)) color += 0.3 * fresnel(dot(normal, to_eye), vec3(0.04));
  if (has(5)) color *= 0.8 + 0.2 * sin(6.0 * position.x) * cos(5.0 * position.y);
  if (has(6)) color = mix(vec3(0.5, 0.6, 0.7), color, exp(-0.04 * distance(eye, position)));
  if (has(7)) color = pow(color / (1.0 + color), vec3(1.0 / 2.2));
  pixel = vec4(color, 1.0);
}

#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

layout(binding = 0) uniform sampler2D albedo_map;
layout(binding = 1) uniform sampler2D normal_map;
layout(binding = 2) uniform sampler2D detail_map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() {
  vec3 albedo = texture(albedo_map, uv).rgb * (0.7 + texture(detail_map, uv).rgb);
  vec3 normal = bump(normalize(world_normal), texture(normal_map, uv).rg);
  pixel = vec4(0.3 * albedo + blinn_phong(albedo, normal, to_sun, normalize(eye - position), 8.0), 1.0);
}

#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

layout(binding = 0) uniform sampler2D albedo_map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() {
  vec3 albedo = texture(albedo_map, uv).rgb;
  pixel = vec4(0.2 * albedo + blinn_phong(albedo, normalize(world_normal), to_sun, normalize(eye - position), 24.0), 1.0);
}

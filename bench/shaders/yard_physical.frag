#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

layout(binding = 0) uniform sampler2D albedo_map;
layout(binding = 1) uniform sampler2D normal_map;
layout(binding = 2) uniform sampler2D metal_roughness_map;
layout(binding = 3) uniform sampler2D occlusion_map;
layout(binding = 4) uniform sampler2D emission_map;
layout(binding = 5) uniform samplerCube sky;
layout(binding = 6) uniform sampler2DShadow shadows;
layout(binding = 7) uniform Sun { mat4 to_sun_clip; };

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 pixel;

float sunlight() {
  vec4 clip = to_sun_clip * vec4(position + 0.06 * normalize(world_normal), 1.0);
  vec3 at = vec3(0.5 + 0.5 * clip.xy / clip.w, clip.z / clip.w);
  vec2 texel = 1.0 / vec2(textureSize(shadows, 0));
  float sum = 0.0;
  for (int y = -1; y <= 1; ++y) {
    for (int x = -1; x <= 1; ++x) sum += texture(shadows, at + vec3(vec2(x, y) * texel, 0.0));
  }
  return sum / 9.0;
}

void main() {
  vec3 albedo = texture(albedo_map, uv).rgb;
  vec2 material = texture(metal_roughness_map, uv).bg;
  vec3 normal = bump(normalize(world_normal), texture(normal_map, uv).rg);
  vec3 to_eye = normalize(eye - position);
  vec3 mirrored = textureLod(sky, reflect(-to_eye, normal), 6.0 * material.y).rgb;
  vec3 ambient = mirrored * fresnel(dot(normal, to_eye), mix(vec3(0.04), albedo, material.x)) + 0.3 * albedo;
  pixel = vec4(cook_torrance(albedo, material.x, material.y, normal, to_sun, to_eye) * sunlight() +
                   ambient * texture(occlusion_map, uv).r + 0.1 * texture(emission_map, uv).rgb,
               1.0);
}

// What a glTF viewer does for each fragment: maps that a material may lack, a tangent frame from derivatives, the sun
// through shadow cascades, and the sky as ambient light.
#include "lighting.glsl"
#include "street_material.glsl"

layout(set = 0, binding = 0) uniform Scene {
  mat4 to_cascade[2];
  vec4 camera;  // Its last component is how far the first cascade reaches.
};
layout(set = 0, binding = 1) uniform sampler2DShadow near_shadows;
layout(set = 0, binding = 2) uniform sampler2DShadow far_shadows;
layout(set = 0, binding = 3) uniform samplerCube sky;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 pixel;

vec3 mapped_normal(vec3 normal) {
  vec3 along_u = dFdy(uv.y) * dFdx(position) - dFdx(uv.y) * dFdy(position);
  along_u *= sign(dFdx(uv.x) * dFdy(uv.y) - dFdy(uv.x) * dFdx(uv.y));
  vec3 tangent = normalize(along_u - normal * dot(normal, along_u));
  vec2 tilt = texture(normal_map, uv).rg - 0.5;
  return mat3(tangent, cross(normal, tangent), normal) * vec3(tilt, sqrt(1.0 - dot(tilt, tilt)));
}

float filtered_shadow(sampler2DShadow map, vec4 clip) {
  vec2 half_texel = 0.5 / vec2(textureSize(map, 0));
  float sum = 0.0;
  for (int tap = 0; tap < 4; ++tap) {
    vec2 at = 0.5 + 0.5 * clip.xy + (2.0 * vec2(tap & 1, tap >> 1) - 1.0) * half_texel;
    sum += textureLod(map, vec3(at, clip.z - 0.002), 0.0);
  }
  return 0.25 * sum;
}

void shade(vec3 albedo) {
  vec3 flat_normal = normalize(world_normal);
  vec3 normal = flat_normal;
  vec3 surface = vec3(1.0, roughness_factor, metallic_factor);
  if (has_detail_maps) {
    normal = mapped_normal(flat_normal);
    surface *= texture(occlusion_roughness_metal_map, uv).rgb;
  }
  float distance_to_eye = distance(camera.xyz, position);
  vec3 to_eye = (camera.xyz - position) / distance_to_eye;
  vec4 lifted = vec4(position + 0.2 * flat_normal, 1.0);
  float sun = distance_to_eye < camera.w ? filtered_shadow(near_shadows, to_cascade[0] * lifted)
                                         : filtered_shadow(far_shadows, to_cascade[1] * lifted);
  vec3 mirrored = textureLod(sky, reflect(-to_eye, normal), 5.0 * surface.g).rgb;
  vec3 ambient = 0.4 * albedo + 0.3 * mirrored * fresnel(dot(normal, to_eye), mix(vec3(0.04), albedo, surface.b));
  vec3 color = sun * cook_torrance(albedo, surface.b, surface.g, normal, to_sun, to_eye) + surface.r * ambient;
  color = mix(vec3(0.5, 0.6, 0.7), color, exp(-0.004 * distance_to_eye));
  pixel = vec4(color / (1.0 + color), 1.0);
}

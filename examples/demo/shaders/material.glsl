// What a fragment shader of a mesh receives.

layout(push_constant) uniform Factors {
  vec4 base_color;
  vec3 emissive;
  float alpha_cutoff;
  float metallic;
  float roughness;
} factors;

layout(set = 1, binding = 0) uniform sampler2D color_map;
layout(set = 1, binding = 1) uniform sampler2D detail_map;
layout(set = 1, binding = 2) uniform sampler2D emission_map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 vertex_normal;
layout(location = 2) in vec2 uv;
layout(location = 3) in vec4 vertex_color;

vec4 base_color() { return texture(color_map, uv) * factors.base_color * vertex_color; }

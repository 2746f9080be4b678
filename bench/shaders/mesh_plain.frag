#version 450

layout(location = 0) in vec3 world_normal;
layout(location = 1) in vec2 surface_uv;
layout(location = 0) out vec4 pixel;

void main() {
  vec3 albedo = vec3(0.3 + 0.7 * abs(2.0 * surface_uv - 1.0), 0.5);
  float diffuse = max(dot(normalize(world_normal), vec3(0.36, 0.48, 0.8)), 0.0);
  pixel = vec4(albedo * (0.2 + 0.8 * diffuse), 1.0);
}

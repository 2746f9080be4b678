#version 450

layout(binding = 0) uniform sampler2D albedo;

layout(location = 0) in vec3 world_normal;
layout(location = 1) in vec2 surface_uv;
layout(location = 0) out vec4 pixel;

void main() {
  const vec3 to_light = vec3(0.36, 0.48, 0.8);
  vec3 normal = normalize(world_normal);
  float diffuse = max(dot(normal, to_light), 0.0);
  float specular = pow(max(reflect(-to_light, normal).z, 0.0), 24.0);
  pixel = vec4(texture(albedo, surface_uv * vec2(8.0, 3.0)).rgb * (0.2 + 0.8 * diffuse) + 0.4 * specular, 1.0);
}

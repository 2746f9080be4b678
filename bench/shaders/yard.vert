#version 450

layout(push_constant) uniform Transforms {
  mat4 to_clip;
  mat4 to_world;
};

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in vec2 uv;

layout(location = 0) out vec3 world_position;
layout(location = 1) out vec3 world_normal;
layout(location = 2) out vec2 surface_uv;

void main() {
  gl_Position = to_clip * vec4(position, 1.0);
  world_position = (to_world * vec4(position, 1.0)).xyz;
  world_normal = mat3(to_world) * normal;
  surface_uv = uv * vec2(2.0, 1.0);
}

#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"

layout(location = 0) in vec3 in_position;
layout(location = 1) in vec3 in_normal;
layout(location = 2) in vec2 in_uv;
layout(location = 3) in vec4 in_color;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec2 uv;
layout(location = 3) out vec4 color;

void main() {
  position = vec3(in_position.x, max(in_position.y, lowest_y), in_position.z);
  normal = in_normal;
  uv = in_uv;
  color = in_color;
  gl_Position = to_clip * vec4(position, 1.0);
}

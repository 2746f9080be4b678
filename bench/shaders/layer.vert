#version 450

layout(push_constant) uniform Layer {
  vec4 layer_tint;
  vec2 u_axis;
  vec2 v_axis;
};

const vec2 corners[6] = vec2[](vec2(-1, -1), vec2(-1, 1), vec2(1, -1), vec2(1, -1), vec2(-1, 1), vec2(1, 1));

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

void main() {
  vec2 corner = corners[gl_VertexIndex];
  gl_Position = vec4(corner, 0.0, 1.0);
  uv = vec2(dot(corner, u_axis), dot(corner, v_axis));
  tint = layer_tint;
}

#version 450

const vec2 corners[3] = vec2[](vec2(0.0, -0.7), vec2(-0.7, 0.6), vec2(0.7, 0.6));
const vec3 colors[3] = vec3[](vec3(1, 0, 0), vec3(0, 1, 0), vec3(0, 0, 1));

layout(location = 0) out vec3 color;

void main() {
  gl_Position = vec4(corners[gl_VertexIndex], 0.0, 1.0);
  color = colors[gl_VertexIndex];
}

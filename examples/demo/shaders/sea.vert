#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"

// One triangle that reaches the horizon on every side.
const vec2 corners[3] = vec2[](vec2(0.0, -16000.0), vec2(-14000.0, 8000.0), vec2(14000.0, 8000.0));

void main() { gl_Position = to_clip * vec4(corners[gl_VertexIndex].x, 0.0, corners[gl_VertexIndex].y, 1.0); }

#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"

layout(location = 0) in vec3 position;

void main() { gl_Position = to_clip * vec4(position, 1.0); }

#version 450
#extension GL_EXT_mesh_shader : require

layout(location = 0) in vec3 normal;
layout(location = 1) perprimitiveEXT in vec3 tint;
layout(location = 0) out vec4 pixel;

void main() { pixel = vec4(tint * (0.25 + 0.75 * max(dot(normalize(normal), vec3(-0.36, -0.48, 0.8)), 0)), 1); }

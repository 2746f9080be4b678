#version 450

layout(push_constant) uniform Parameters { vec2 range; };
layout(binding = 0) uniform sampler2D image;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() { pixel = max((textureLod(image, uv, 0.0) - range.x) / (range.y - range.x), 0.0); }

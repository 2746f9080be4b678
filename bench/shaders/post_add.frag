#version 450

layout(push_constant) uniform Parameters { vec2 weights; };
layout(binding = 0) uniform sampler2D image;
layout(binding = 1) uniform sampler2D near_glow;
layout(binding = 2) uniform sampler2D far_glow;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() { pixel = texture(image, uv) + weights.x * texture(near_glow, uv) + weights.y * texture(far_glow, uv); }

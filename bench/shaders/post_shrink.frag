#version 450

layout(push_constant) uniform Parameters { float threshold; };
layout(binding = 0) uniform sampler2D image;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() {
  vec2 texel = 1.0 / vec2(textureSize(image, 0));
  vec4 sum = texture(image, uv - texel) + texture(image, uv + texel) + texture(image, uv + vec2(-texel.x, texel.y)) +
             texture(image, uv + vec2(texel.x, -texel.y));
  pixel = max(0.25 * sum - threshold, 0.0);
}

#version 450

layout(push_constant) uniform Parameters { vec2 direction; };
layout(binding = 0) uniform sampler2D image;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

const float offsets[3] = {1.41, 3.29, 5.18};
const float weights[3] = {0.297, 0.094, 0.011};

void main() {
  vec2 stride = direction / vec2(textureSize(image, 0));
  pixel = 0.196 * texture(image, uv);
  for (int tap = 0; tap < 3; ++tap) {
    pixel += weights[tap] * (texture(image, uv + offsets[tap] * stride) + texture(image, uv - offsets[tap] * stride));
  }
}

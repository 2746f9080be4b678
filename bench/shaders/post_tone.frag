#version 450

layout(push_constant) uniform Parameters {
  float exposure;
  float sharpness;
};
layout(binding = 0) uniform sampler2D image;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() {
  vec3 around = textureOffset(image, uv, ivec2(-1, 0)).rgb + textureOffset(image, uv, ivec2(1, 0)).rgb +
                textureOffset(image, uv, ivec2(0, -1)).rgb + textureOffset(image, uv, ivec2(0, 1)).rgb;
  vec3 color = exposure * max(mix(texture(image, uv).rgb, 0.25 * around, -sharpness), 0.0) + 0.02;
  pixel = vec4(pow(color / (1.0 + color), vec3(1.0 / 2.2)) * (1.2 - dot(uv - 0.5, uv - 0.5)), 1.0);
}

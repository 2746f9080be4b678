#version 450

layout(location = 0) in vec3 normal;
layout(location = 1) in vec2 height_and_distance;
layout(location = 0) out vec4 pixel;

void main() {
  vec3 ground = mix(vec3(0.2, 0.4, 0.15), vec3(0.8, 0.7, 0.55), smoothstep(-1, 1.6, height_and_distance.x));
  float light = 0.25 + 0.75 * max(dot(normalize(normal), vec3(0.6, 0.64, -0.48)), 0);
  pixel = vec4(mix(ground * light, vec3(0.7, 0.8, 0.9), smoothstep(5, 46, height_and_distance.y)), 1);
}

// A generated shader's kind of length: lights written out one by one, each with its own constants and a branch.
#include "lighting.glsl"

layout(binding = 0) uniform sampler2D map;

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 world_normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 pixel;

#define LIGHT(n)                                                                                       \
  {                                                                                                    \
    vec3 offset = vec3(sin(float(n)), cos(float(n)), 1.0 + 0.01 * (n)) - position;                     \
    float nearness = inversesqrt(dot(offset, offset));                                                 \
    float facing = dot(normal, offset) * nearness;                                                     \
    if (facing > 0.0) {                                                                                \
      float highlight = max(dot(normal, normalize(offset * nearness + to_eye)), 0.0);                  \
      color += (albedo * (0.5 + 0.001 * (n)) + highlight * highlight) * (facing * nearness * nearness); \
    }                                                                                                  \
  }
#define LIGHTS_6(n) LIGHT(n) LIGHT(n + 1) LIGHT(n + 2) LIGHT(n + 3) LIGHT(n + 4) LIGHT(n + 5)
#define LIGHTS_42(n) \
  LIGHTS_6(n) LIGHTS_6(n + 6) LIGHTS_6(n + 12) LIGHTS_6(n + 18) LIGHTS_6(n + 24) LIGHTS_6(n + 30) LIGHTS_6(n + 36)

void main() {
  vec3 normal = normalize(world_normal);
  vec3 to_eye = normalize(eye - position);
  vec3 albedo = textureLod(map, uv, 2.0).rgb;
  vec3 color = vec3(0.0);
  ALL_LIGHTS
  pixel = vec4(color / (20.0 + color), 1.0);
}

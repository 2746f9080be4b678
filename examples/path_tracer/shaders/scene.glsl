// What all the stages share.
#extension GL_EXT_ray_tracing : require
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_scalar_block_layout : require

struct Vertex {
  vec3 position;
  vec3 normal;
  vec2 uv;
  vec4 color;
};
layout(buffer_reference, scalar) readonly buffer Vertices { Vertex at[]; };
layout(buffer_reference, scalar) buffer Sums { vec4 at[]; };

layout(push_constant, scalar) uniform Constants {
  uvec2 structure;
  Vertices vertices;
  Sums sums;
  vec3 eye, forward, right, down;
  vec3 to_sun, sun_color;
  uint sample_index;
};

// What one ray finds. The ray generation shader follows the path, so nothing recurses.
struct Bounce {
  vec3 emitted;
  vec3 sunlit;     // What it adds if the sun is in sight.
  vec3 weight;     // Of the light that the next ray finds. Zero ends the path.
  vec3 origin;     // Of the next ray, and of the one to the sun.
  vec3 direction;
  uint seed;
};

const float pi = 3.14159265;

uint scramble(uint bits) {
  bits = (bits ^ bits >> 16) * 0x45D9F3Bu;
  bits = (bits ^ bits >> 16) * 0x45D9F3Bu;
  return bits ^ bits >> 16;
}

float random(inout uint seed) {
  seed = seed * 1664525u + 1013904223u;
  return float(scramble(seed) >> 8) / 16777216.0;
}

vec3 random_direction(inout uint seed) {
  float height = 2.0 * random(seed) - 1.0;
  float angle = 2.0 * pi * random(seed);
  return vec3(sqrt(1.0 - height * height) * vec2(cos(angle), sin(angle)), height);
}

// It is bluer, the higher the sun stands.
vec3 sky_color(vec3 direction) {
  float from_sun = 1.0 - dot(direction, to_sun);
  vec3 low = mix(vec3(0.27, 0.22, 0.30), vec3(0.5, 0.6, 0.75), to_sun.y) + sun_color * (0.07 * exp(-6.0 * from_sun) + 0.15 * exp(-60.0 * from_sun));
  return mix(vec3(0.05, 0.13, 0.32) * (1.0 + to_sun.y), low, exp(-max(direction.y, 0.0) * vec3(6.0, 4.0, 2.5)));
}

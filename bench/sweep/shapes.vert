#version 450
// Scattered primitives of one size, each at an angle and a depth of its own. The build defines one macro that says
// what else is done.

layout(push_constant) uniform Parameters {
  vec2 size;  // Length and width, where the picture is 2 across.
  uint corners;
  float point_size;
};

layout(location = 0) out vec2 uv;
#if defined(SHAPE_varyings)
layout(location = 1) out vec4 more[8];
#endif
layout(location = 9) flat out uint shape;

float random(uint seed) {
  seed *= 0x9E3779B9u;
  return float(((seed ^ seed >> 15) * 0x85EBCA6Bu) >> 20) / 4096.0;
}

void main() {
  shape = uint(gl_VertexIndex) / corners;
  uint corner = uint(gl_VertexIndex) % corners;
  vec2 along = normalize(vec2(random(5 * shape), random(5 * shape + 1)) - 0.5001);
  uv = vec2(corner & 1, corner >> 1);
  vec2 middle = 1.8 * vec2(random(5 * shape + 2), random(5 * shape + 3)) - 0.9;
  vec2 at = middle + along * size.x * (uv.x - 0.5) + vec2(-along.y, along.x) * size.y * uv.y;
  gl_Position = vec4(at, random(5 * shape + 4), 1.0);
  gl_PointSize = point_size;
  uv += 2.0 * abs(middle);
#if defined(SHAPE_varyings)
  for (int index = 0; index < 8; ++index) more[index] = vec4(uv, at) * (1.0 + 0.1 * index);
#elif defined(SHAPE_clipped)
  gl_ClipDistance[0] = sin(8.0 * at.x) + 0.5;
#endif
}

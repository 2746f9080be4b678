#version 450

const uint tile = 16;
layout(local_size_x = tile, local_size_y = tile) in;

layout(push_constant) uniform Shape { uint size; };
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

shared float left_tile[tile][tile];
shared float right_tile[tile][tile];

void main() {
  uvec2 local = gl_LocalInvocationID.xy;
  uvec2 global = gl_GlobalInvocationID.xy;
  float sum = 0.0;
  for (uint start = 0; start < size; start += tile) {
    left_tile[local.y][local.x] = left[global.y * size + start + local.x];
    right_tile[local.y][local.x] = right[(start + local.y) * size + global.x];
    barrier();
    for (uint k = 0; k < tile; ++k) sum += left_tile[local.y][k] * right_tile[k][local.x];
    barrier();
  }
  product[global.y * size + global.x] = sum;
}

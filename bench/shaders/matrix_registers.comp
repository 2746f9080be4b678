#version 450
#extension GL_EXT_control_flow_attributes : require

// A workgroup makes 64 x 64 elements, and each invocation keeps 4 x 4 of them in registers.
const uint side = 16;
const uint each = 4;
const uint tile = side * each;
const uint depth = 32;
layout(local_size_x = side, local_size_y = side) in;

layout(push_constant) uniform Shape { uint size; };
layout(binding = 0) readonly buffer Left { float left[]; };
layout(binding = 1) readonly buffer Right { float right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

shared float left_tile[tile][depth];
shared float right_tile[depth][tile];

void main() {
  uvec2 local = gl_LocalInvocationID.xy;
  uvec2 first = gl_WorkGroupID.xy * tile;
  float sums[each][each];
  [[unroll]] for (uint i = 0; i < each * each; ++i) sums[i / each][i % each] = 0.0;
  for (uint start = 0; start < size; start += depth) {
    [[unroll]] for (uint i = 0; i < each * depth / side; ++i) {
      uvec2 at = local + side * uvec2(i / each, i % each);
      left_tile[at.y][at.x] = left[(first.y + at.y) * size + start + at.x];
      at = local + side * uvec2(i % each, i / each);
      right_tile[at.y][at.x] = right[(start + at.y) * size + first.x + at.x];
    }
    barrier();
    for (uint k = 0; k < depth; ++k) {
      [[unroll]] for (uint i = 0; i < each * each; ++i) {
        sums[i / each][i % each] += left_tile[local.y + side * (i / each)][k] * right_tile[k][local.x + side * (i % each)];
      }
    }
    barrier();
  }
  [[unroll]] for (uint i = 0; i < each * each; ++i) {
    product[(first.y + local.y + side * (i / each)) * size + first.x + local.x + side * (i % each)] = sums[i / each][i % each];
  }
}

#version 450

layout(local_size_x = 256) in;

layout(binding = 0) readonly buffer Pixels { uint pixels[]; };
layout(binding = 1) buffer Bins { uint bins[256]; };

shared uint own_bins[256];

void main() {
  own_bins[gl_LocalInvocationIndex] = 0;
  barrier();
  for (uint turn = 0; turn < 16; ++turn) {
    uint pixel = pixels[(gl_WorkGroupID.x * 16 + turn) * 256 + gl_LocalInvocationIndex];
    uint brightness = 54 * (pixel & 255) + 183 * (pixel >> 8 & 255) + 19 * (pixel >> 16 & 255);
    atomicAdd(own_bins[brightness >> 8], 1);
  }
  barrier();
  uint count = own_bins[gl_LocalInvocationIndex];
  if (count != 0) atomicAdd(bins[gl_LocalInvocationIndex], count);
}

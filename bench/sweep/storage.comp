#version 450
// Each texel becomes the mean of four. The build defines FORMAT.

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0, FORMAT) uniform readonly image2D source;
layout(binding = 1, FORMAT) uniform writeonly image2D target;

void main() {
  ivec2 at = ivec2(gl_GlobalInvocationID.xy);
  ivec2 next = min(at + 1, 511);
  vec4 sum = imageLoad(source, at) + imageLoad(source, ivec2(next.x, at.y)) + imageLoad(source, ivec2(at.x, next.y)) +
             imageLoad(source, next);
  imageStore(target, at, 0.25 * sum);
}

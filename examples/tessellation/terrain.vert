#version 450

// The corners of a square of patches on the ground, four vertices each.
const int patches_across = 48;

void main() {
  int cell = gl_VertexIndex / 4;
  ivec2 corner = ivec2(cell % patches_across, cell / patches_across) + ivec2(gl_VertexIndex & 1, gl_VertexIndex >> 1 & 1);
  gl_Position = vec4(corner.x - patches_across / 2, 0, -corner.y, 1);
}

#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"

// One triangle over the whole picture, at the depth where each ray meets the sea. The far plane cuts it off at the
// horizon. A triangle kilometres wide would lose so much to clipping that drivers would disagree on the shoreline.
void main() {
  vec2 pixel = 2.0 * viewport_pixels * vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1);
  vec3 ray = mat3(pixel_to_ray) * vec3(pixel, 1.0);
  float nearness = -ray.y / eye.y;
  gl_Position = to_clip * vec4(eye * nearness + ray, nearness);
}

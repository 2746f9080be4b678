#version 450
#extension GL_GOOGLE_include_directive : require
#include "metallic_roughness.glsl"

layout(location = 0) out vec4 pixel;

void main() {
  pixel = shade_material();
  if (pixel.a < factors.alpha_cutoff) discard;
}

#version 450
#extension GL_GOOGLE_include_directive : require
#include "material.glsl"

void main() {
  if (base_color().a < factors.alpha_cutoff) discard;
}

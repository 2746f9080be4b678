#version 450
#extension GL_GOOGLE_include_directive : require
#include "street_material.glsl"

layout(location = 2) in vec2 uv;

void main() {
  if (texture(base_color_map, uv).a < alpha_cutoff) discard;
}

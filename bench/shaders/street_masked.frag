#version 450
#extension GL_GOOGLE_include_directive : require
#include "street_surface.glsl"

void main() {
  vec4 base_color = base_color_factor * texture(base_color_map, uv);
  if (base_color.a < alpha_cutoff) discard;
  shade(base_color.rgb);
}

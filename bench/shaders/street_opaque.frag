#version 450
#extension GL_GOOGLE_include_directive : require
#include "street_surface.glsl"

void main() { shade((base_color_factor * texture(base_color_map, uv)).rgb); }

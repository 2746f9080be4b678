#version 450
#extension GL_GOOGLE_include_directive : require
#include "material.glsl"
#include "view.glsl"

layout(location = 0) out vec4 pixel;

void main() {
  vec4 puff = base_color();
  // Mist thins out before it meets the water, which would otherwise cut it off in a line.
  pixel = vec4(puff.rgb * haze_color(normalize(position - eye)), puff.a * smoothstep(0.0, 1.5, position.y));
}

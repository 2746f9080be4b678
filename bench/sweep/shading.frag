#version 450
// A colour that varies across the primitive. The build defines one macro that says what else is done.

layout(location = 0) in vec2 uv;
#if defined(SHADE_eight)
layout(location = 0) out vec4 pixels[8];
#else
layout(location = 0) out vec4 pixels[1];
#endif

void main() {
#if defined(SHADE_cutout)
  vec2 cell = fract(uv * 3.0) - 0.5;
  if (dot(cell, cell) > 0.16) discard;
#endif
  for (int index = 0; index < pixels.length(); ++index) pixels[index] = vec4(0.2 * uv, 0.02 * index, 0.3 + 0.2 * uv.x);
#if defined(SHADE_quarters)
  pixels[0].a = round(uv.x * 4.0) / 4.0;  // Drivers turn any other alpha into different coverage.
#endif
}

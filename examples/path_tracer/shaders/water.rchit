#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(location = 0) rayPayloadInEXT Bounce bounce;

void main() {
  vec3 position = gl_WorldRayOriginEXT + gl_HitTEXT * gl_WorldRayDirectionEXT;
  position.y = 0.0;
  // Waves that each turn away from the last, and are shorter.
  vec2 slope = vec2(0);
  vec2 wave = vec2(0.3, 0.5);
  for (int index = 0; index < 7; ++index) {
    slope += 0.016 * normalize(wave) * sin(dot(wave, position.xz) + 40.0 * slope.x + float(index));
    wave = mat2(-1.1, 1.0, -1.0, -1.1) * wave;
  }
  bounce.emitted = vec3(0);
  scatter(bounce, position, vec3(0, 1, 0), normalize(vec3(slope.x, 1.0, slope.y)), vec3(0.004, 0.03, 0.04), vec3(0.02), 0.12);
}

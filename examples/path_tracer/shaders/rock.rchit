#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(location = 0) rayPayloadInEXT Bounce bounce;

void main() {
  vec3 face_normal;
  Vertex point = point_of_hit(face_normal);
  vec3 stone = look_up(color_map, point.uv).rgb;
  float wet = 1.0 - smoothstep(0.1, 0.7, point.position.y + stone.r - 0.5);
  vec3 matt = min(stone * max(point.color.rgb, 0.0) * (1.3 - 0.8 * wet), 0.9);
  bounce.emitted = vec3(0);
  scatter(bounce, point.position, face_normal, point.normal, matt, vec3(0.04), 0.7 - 0.4 * wet);
}

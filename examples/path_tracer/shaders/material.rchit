#version 460
#extension GL_GOOGLE_include_directive : require
#include "surface.glsl"

layout(location = 0) rayPayloadInEXT Bounce bounce;

void main() {
  vec3 face_normal;
  Vertex point = point_of_hit(face_normal);
  vec3 color = (look_up(color_map, point.uv) * base_color * point.color).rgb;
  vec4 detail = look_up(detail_map, point.uv);
  float metal = metallic * detail.b;
  bounce.emitted = emissive * look_up(emission_map, point.uv).rgb;
  scatter(bounce, point.position, face_normal, point.normal, color * (1.0 - metal), mix(vec3(0.04), color, metal),
          roughness * detail.g);
}

#version 460
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(location = 0) rayPayloadInEXT Bounce bounce;

void main() {
  bounce.emitted = sky_color(gl_WorldRayDirectionEXT);
  bounce.sunlit = bounce.weight = vec3(0);
}

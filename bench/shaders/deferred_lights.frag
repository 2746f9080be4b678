#version 450
#extension GL_GOOGLE_include_directive : require
#include "lighting.glsl"

layout(push_constant) uniform Parameters { float light_count; };
layout(binding = 0) uniform sampler2D albedos;
layout(binding = 1) uniform sampler2D normals;
layout(binding = 2) uniform sampler2D materials;
layout(binding = 3) uniform sampler2D positions;

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 pixel;

void main() {
  vec3 albedo = texture(albedos, uv).rgb;
  vec3 normal = normalize(texture(normals, uv).xyz - 0.5);
  float shine = max(30.0 * texture(materials, uv).g, 1.0);  // The sky has 0, and pow(0, 0) is undefined.
  vec3 position = texelFetch(positions, ivec2(gl_FragCoord.xy), 0).xyz;
  vec3 to_eye = normalize(eye - position);
  vec3 color = 0.2 * albedo;
  for (float light = 0.0; light < light_count; ++light) {
    vec3 offset = vec3(6.0 * sin(light), 5.0, 5.0 * cos(light) - 1.0) - position;
    float squared = dot(offset, offset);
    color += blinn_phong(albedo, normal, offset * inversesqrt(squared), to_eye, shine) * 9.0 / (3.0 + squared);
  }
  pixel = vec4(color, 1.0);
}

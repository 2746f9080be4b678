#version 450
#extension GL_GOOGLE_include_directive : require
#include "view.glsl"

layout(location = 0) out vec4 pixel;

float cloud_density(vec2 place) { return 0.76 * texture(clouds, place).r + 0.24 * texture(clouds, place * vec2(7.3, 3.1)).r; }

void main() {
  vec3 ray = ray_through(gl_FragCoord.xy);
  float from_sun = 0.5 * dot(ray - to_sun, ray - to_sun);
  vec3 color = clear_sky(ray) + vec3(2.6, 1.4, 0.45) * exp(-700.0 * from_sun) +
               vec3(30.0, 20.0, 9.0) * (1.0 - smoothstep(0.00008, 0.00014, from_sun));

  // A cloud is bright where it thins out towards the sun.
  vec2 place = 0.13 * ray.xz / (abs(ray.y) + 0.1) + vec2(0.35, 0.1);
  float density = cloud_density(place);
  float lit = clamp(0.45 + 5.0 * (density - cloud_density(place + 0.012 * to_sun.xz)), 0.0, 1.0);
  vec3 bright = vec3(0.62, 0.27, 0.22) + vec3(1.7, 0.7, 0.12) * exp(-7.0 * from_sun);
  vec3 cloud = mix(vec3(0.07, 0.07, 0.13) + 0.16 * bright, bright, lit * lit);
  color = mix(color, cloud, 0.9 * smoothstep(0.5, 0.72, density) * smoothstep(0.03, 0.2, ray.y));

  // Below the horizon is what shows through the sea.
  pixel = vec4(mix(deep_water, color, smoothstep(-0.006, -0.002, ray.y)), 1.0);
}

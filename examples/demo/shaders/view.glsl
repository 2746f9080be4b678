// The point of view, and the light and air that every surface shares.

layout(set = 0, binding = 0) uniform View {
  mat4 to_clip;
  mat4 to_shadow_map;
  mat4 pixel_to_ray;
  vec3 eye;
  float lowest_y;
  vec3 to_sun;
  float shadow_texel_metres;
  vec3 sun_color;
  vec2 viewport_pixels;
};
layout(set = 0, binding = 1) uniform sampler2DShadow shadow_map;
layout(set = 0, binding = 2) uniform sampler2D clouds;

const vec3 deep_water = vec3(0.003, 0.028, 0.04);

vec3 ray_through(vec2 pixel) { return normalize(mat3(pixel_to_ray) * vec3(pixel, 1.0)); }

// The colour of the air low in the sky: mauve, warming to gold around the sun.
vec3 haze_color(vec3 ray) {
  float from_sun = 1.0 - dot(ray, to_sun);
  return vec3(0.27, 0.21, 0.30) + vec3(0.80, 0.25, -0.07) * exp(-5.0 * from_sun) +
         vec3(1.0, 0.55, 0.16) * exp(-45.0 * from_sun);
}

vec3 clear_sky(vec3 ray) {
  return mix(vec3(0.012, 0.06, 0.19), haze_color(ray), exp(-max(ray.y, 0.0) * vec3(7.0, 4.2, 2.2)));
}

// The light that the whole sky casts on a surface.
vec3 sky_light(vec3 normal) {
  float sunward = 0.5 + 0.5 * dot(normal, to_sun);
  return mix(vec3(0.10, 0.11, 0.16), vec3(0.26, 0.33, 0.52), 0.5 + 0.5 * normal.y) +
         vec3(0.62, 0.30, 0.12) * sunward * sunward;
}

float sunlit(vec3 position, vec3 normal) {
  // Stepping off the surface keeps it from shadowing itself.
  vec3 place = (to_shadow_map * vec4(position + (1.5 * normal + to_sun) * shadow_texel_metres, 1.0)).xyz;
  place.z = min(place.z, 1.0);
  vec2 texel = 1.0 / vec2(textureSize(shadow_map, 0));
  float sum = 0.0;
  for (int tap = 0; tap < 4; ++tap) {
    sum += texture(shadow_map, vec3(place.xy + (vec2(tap & 1, tap >> 1) - 0.5) * texel, place.z));
  }
  return 0.25 * sum;
}

// How much of a surface the air hides. It is thickest just above the water.
float haze_amount(vec3 position) {
  float density = 0.0007 + 0.0011 * exp(-0.012 * max(position.y, 0.0));
  return 1.0 - exp(-density * max(distance(position, eye) - 15.0, 0.0));
}

vec3 through_air(vec3 color, vec3 position) {
  return mix(color, clear_sky(normalize(position - eye)) * vec3(0.78, 0.8, 0.95), 0.94 * haze_amount(position));
}

// The point that a ray has met, and how light leaves it.
#include "scene.glsl"

layout(buffer_reference, scalar) readonly buffer Indices { uvec3 at[]; };
layout(buffer_reference, scalar) readonly buffer Texels { uint at[]; };

struct Texture {
  Texels texels;
  uvec2 size;
  float exponent;
  uint unused;
};

layout(shaderRecordEXT, scalar) buffer Mesh {
  Indices indices;
  Texture color_map, detail_map, emission_map;
  vec4 base_color;
  vec3 emissive;
  float alpha_cutoff, metallic, roughness;
};

hitAttributeEXT vec2 weights;

// The nearest texel. A pixel's paths land all over its footprint, and so filter it.
vec4 look_up(Texture map, vec2 uv) {
  uvec2 place = min(uvec2(fract(uv) * vec2(map.size)), map.size - 1);
  vec4 texel = unpackUnorm4x8(map.texels.at[place.y * map.size.x + place.x]);
  return vec4(pow(texel.rgb, vec3(map.exponent)), texel.a);
}

// Both normals face the ray.
Vertex point_of_hit(out vec3 face_normal) {
  uvec3 corners = indices.at[gl_PrimitiveID];
  Vertex a = vertices.at[corners.x], b = vertices.at[corners.y], c = vertices.at[corners.z];
  vec3 share = vec3(1.0 - weights.x - weights.y, weights);
  face_normal = normalize(cross(b.position - a.position, c.position - a.position));
  face_normal = faceforward(face_normal, gl_WorldRayDirectionEXT, face_normal);
  vec3 normal = normalize(mat3(a.normal, b.normal, c.normal) * share + 1e-4 * face_normal);
  return Vertex(mat3(a.position, b.position, c.position) * share, dot(normal, face_normal) < 0.0 ? -normal : normal,
                mat3x2(a.uv, b.uv, c.uv) * share, mat3x4(a.color, b.color, c.color) * share);
}

// A glossy coat over a matt base. The next ray follows one of the two, by chance.
void scatter(inout Bounce bounce, vec3 position, vec3 face_normal, vec3 normal, vec3 matt, vec3 gloss, float rough) {
  vec3 incoming = gl_WorldRayDirectionEXT;
  gloss += (max(vec3(1.0 - rough), gloss) - gloss) * pow(1.0 - clamp(-dot(incoming, normal), 0.0, 1.0), 5.0);
  float spread = max(rough * rough, 0.01);
  float power = 2.0 / (spread * spread);
  float highlight = (power + 2.0) / 8.0 * pow(max(dot(normal, normalize(to_sun - incoming)), 1e-6), power);
  bounce.sunlit = sun_color * max(dot(normal, to_sun), 0.0) * (matt + gloss * min(highlight, 40.0));

  float gloss_chance = clamp(dot(gloss, vec3(1)) / dot(gloss + matt + 1e-6, vec3(1)), 0.1, 1.0);
  bool is_glossy = random(bounce.seed) < gloss_chance;
  vec3 stray = 0.999 * random_direction(bounce.seed);
  bounce.direction = normalize(is_glossy ? reflect(incoming, normal) + spread * stray : normal + stray);
  bounce.direction -= 2.0 * min(dot(bounce.direction, face_normal), 0.0) * face_normal;
  bounce.weight = is_glossy ? gloss / gloss_chance : matt * (1.0 - gloss) / (1.0 - gloss_chance);
  bounce.origin = position + face_normal * (1e-3 + 2e-5 * length(position));

  // The air between hides a share of it.
  float clear = exp(-0.0012 * gl_HitTEXT);
  bounce.emitted = mix(0.8 * sky_color(incoming), bounce.emitted, clear);
  bounce.sunlit *= clear;
  bounce.weight *= clear;
}

const vec3 eye = vec3(0.0, 5.0, 7.0);
const vec3 to_sun = vec3(0.358, 0.597, 0.717);

vec3 blinn_phong(vec3 albedo, vec3 normal, vec3 to_light, vec3 to_eye, float shine) {
  float highlight = pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), shine);
  return (albedo + 0.4 * highlight) * max(dot(normal, to_light), 0.0);
}

vec3 fresnel(float cosine, vec3 head_on) { return head_on + (1.0 - head_on) * pow(1.0 - clamp(cosine, 0.0, 1.0), 5.0); }

vec3 cook_torrance(vec3 albedo, float metal, float roughness, vec3 normal, vec3 to_light, vec3 to_eye) {
  vec3 halfway = normalize(to_light + to_eye);
  float n_l = max(dot(normal, to_light), 0.0);
  float n_v = max(dot(normal, to_eye), 0.01);
  float n_h = max(dot(normal, halfway), 0.0);
  float alpha = roughness * roughness;
  float spread = n_h * n_h * (alpha * alpha - 1.0) + 1.0;
  float visibility = 0.5 / mix(2.0 * n_l * n_v, n_l + n_v, alpha);
  vec3 reflected = fresnel(dot(halfway, to_eye), mix(vec3(0.04), albedo, metal));
  return ((1.0 - reflected) * (1.0 - metal) * albedo + reflected * visibility * alpha * alpha / (spread * spread)) * n_l;
}

// Tilts the normal by a normal map's texel, in a frame made from the normal alone.
vec3 bump(vec3 normal, vec2 texel) {
  vec3 tangent = normalize(cross(normal, vec3(0.31, 0.83, -2.0)));
  return normalize(mat3(tangent, cross(normal, tangent), normal) * vec3(texel - 0.5, 1.0));
}

// glTF's metallic-roughness material, lit by the sun and the sky.

#include "material.glsl"
#include "view.glsl"

vec4 shade_material() {
  vec4 base = max(base_color(), 0.0);
  vec4 detail = texture(detail_map, uv);
  float metallic = factors.metallic * detail.b;
  float roughness = clamp(factors.roughness * detail.g, 0.15, 1.0);

  vec3 normal = vertex_normal * inversesqrt(dot(vertex_normal, vertex_normal) + 1e-12);
  if (!gl_FrontFacing) normal = -normal;
  vec3 ray = normalize(position - eye);
  vec3 head_on = mix(vec3(0.04), base.rgb, metallic);

  float alpha_squared = roughness * roughness * roughness * roughness;
  float n_dot_h = max(dot(normal, normalize(to_sun - ray)), 0.0);
  float divisor = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
  float highlight = 0.25 * alpha_squared / (divisor * divisor);
  vec3 sun = sun_color * max(dot(normal, to_sun), 0.0) * sunlit(position, normal);

  vec3 bounce = reflect(ray, normal);
  vec3 mirrored = clear_sky(vec3(bounce.x, abs(bounce.y), bounce.z)) * (0.7 + 0.3 * smoothstep(-0.1, 0.0, bounce.y));
  float grazing = pow(1.0 - clamp(dot(normal, -ray), 0.0, 1.0), 5.0) * (1.0 - roughness);

  vec3 color = base.rgb * (1.0 - metallic) * (sun + sky_light(normal)) + head_on * highlight * sun +
               mix(head_on, vec3(1.0), grazing) * mix(mirrored, sky_light(bounce), roughness) +
               factors.emissive * texture(emission_map, uv).rgb;
  // The limit keeps a glint within the range of a 16-bit float.
  return vec4(through_air(min(color, 100.0), position), min(base.a, 1.0));
}

#version 450

struct Light {
  vec4 position;
  vec4 color;
};

layout(binding = 0) uniform Lights {
  Light lights[32];
  int light_count;
};

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 pixel;

const float pi = 3.14159265;

float ggx_distribution(float n_dot_h, float roughness) {
  float alpha_squared = roughness * roughness * roughness * roughness;
  float divisor = n_dot_h * n_dot_h * (alpha_squared - 1.0) + 1.0;
  return alpha_squared / (pi * divisor * divisor);
}

float smith_masking(float cosine, float roughness) {
  float k = (roughness + 1.0) * (roughness + 1.0) / 8.0;
  return cosine / (cosine * (1.0 - k) + k);
}

vec3 schlick_fresnel(float cosine, vec3 head_on) {
  return head_on + (1.0 - head_on) * pow(clamp(1.0 - cosine, 0.0, 1.0), 5.0);
}

void main() {
  // A quilted sheet, from plastic on the left to metal on the right.
  vec2 wave = sin(screen * 14.0);
  vec2 slope = cos(screen * 14.0) * wave.yx;
  vec3 position = vec3(screen, 0.04 * wave.x * wave.y);
  vec3 normal = normalize(vec3(-0.56 * slope, 1.0));
  vec3 albedo = mix(vec3(0.9, 0.6, 0.3), vec3(0.5, 0.7, 0.9), 0.5 + 0.5 * wave.x * wave.y);
  float metallic = smoothstep(-1.0, 1.0, screen.x);
  float roughness = 0.45 + 0.15 * screen.y;

  vec3 to_eye = normalize(vec3(0.0, 0.0, 3.0) - position);
  float n_dot_v = max(dot(normal, to_eye), 0.0);
  vec3 head_on = mix(vec3(0.04), albedo, metallic);
  vec3 color = 0.02 * albedo;
  for (int index = 0; index < light_count; ++index) {
    vec3 offset = lights[index].position.xyz - position;
    vec3 to_light = normalize(offset);
    vec3 halfway = normalize(to_light + to_eye);
    float n_dot_l = max(dot(normal, to_light), 0.0);
    vec3 fresnel = schlick_fresnel(dot(halfway, to_eye), head_on);
    vec3 specular = fresnel * ggx_distribution(max(dot(normal, halfway), 0.0), roughness) *
                    smith_masking(n_dot_v, roughness) * smith_masking(n_dot_l, roughness) /
                    (4.0 * n_dot_v * n_dot_l + 0.001);
    vec3 diffuse = (1.0 - fresnel) * (1.0 - metallic) * albedo / pi;
    color += (diffuse + specular) * lights[index].color.rgb * n_dot_l / dot(offset, offset);
  }
  pixel = vec4(pow(color / (1.0 + color), vec3(1.0 / 2.2)), 1.0);
}

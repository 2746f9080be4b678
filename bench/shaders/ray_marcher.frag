#version 450

layout(location = 0) in vec2 screen;
layout(location = 0) out vec4 pixel;

const float farthest = 24.0;

float smooth_union(float a, float b, float radius) {
  float overlap = max(radius - abs(a - b), 0.0) / radius;
  return min(a, b) - 0.25 * overlap * overlap * radius;
}

// A floor with a repeating ball that melts into a rounded box.
float scene_distance(vec3 point) {
  vec3 cell = vec3(mod(point.x, 3.0) - 1.5, point.y, mod(point.z, 3.0) - 1.5);
  float ball = length(cell - vec3(0.0, 1.0, 0.0)) - 0.45;
  float box = length(max(abs(cell) - vec3(0.45), 0.0)) - 0.08;
  return min(point.y, smooth_union(ball, box, 0.3));
}

float march(vec3 origin, vec3 direction) {
  float travelled = 0.0;
  for (int i = 0; i < 64 && travelled < farthest; ++i) {
    float clearance = scene_distance(origin + direction * travelled);
    if (clearance < 0.001 * travelled) break;
    travelled += clearance;
  }
  return travelled;
}

vec3 surface_normal(vec3 point) {
  const vec2 nudge = vec2(0.004, 0.0);
  vec3 nearby = vec3(scene_distance(point + nudge.xyy), scene_distance(point + nudge.yxy),
                     scene_distance(point + nudge.yyx));
  return normalize(nearby - scene_distance(point));
}

float soft_shadow(vec3 origin, vec3 direction) {
  float light = 1.0;
  float travelled = 0.05;
  for (int i = 0; i < 20; ++i) {
    float clearance = scene_distance(origin + direction * travelled);
    light = min(light, 8.0 * clearance / travelled);
    travelled += max(clearance, 0.04);
    if (light < 0.005 || travelled > 3.0) break;
  }
  return max(light, 0.0);
}

void main() {
  const vec3 eye = vec3(0.3, 3.5, 0.0);
  const vec3 to_sun = normalize(vec3(0.6, 0.6, -0.3));
  const vec3 forward = normalize(vec3(0.35, -0.45, 1.0));
  const vec3 right = normalize(cross(vec3(0.0, 1.0, 0.0), forward));
  vec3 direction = normalize(2.0 * forward + screen.x * right + screen.y * cross(forward, right));

  vec3 color = vec3(0.55, 0.65, 0.8);
  float travelled = march(eye, direction);
  if (travelled < farthest) {
    vec3 point = eye + direction * travelled;
    vec3 normal = surface_normal(point);
    float sun = max(dot(normal, to_sun), 0.0);
    if (sun > 0.0) sun *= soft_shadow(point, to_sun);
    vec3 albedo = mix(vec3(0.4), vec3(0.9, 0.3, 0.1), smoothstep(0.0, 0.6, point.y));
    color = mix(albedo * (sun + 0.15 + 0.1 * normal.y), color, smoothstep(4.0, farthest, travelled));
  }
  pixel = vec4(sqrt(color), 1.0);
}

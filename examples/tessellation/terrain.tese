#version 450

layout(push_constant) uniform View {
  mat4 to_clip;
  vec3 eye;
  float detail;
};

layout(quads, equal_spacing, cw) in;
layout(location = 0) out vec3 normal;
layout(location = 1) out vec2 height_and_distance;

// The height, and its slopes along x and z.
vec3 hills(vec2 place) {
  vec3 sum = vec3(0);
  vec2 wave = vec2(0.31, 0.17);
  for (float size = 1.0; size > 0.01; size *= 0.47) {
    float phase = dot(place, wave) + sum.x;
    sum += size * vec3(sin(phase), cos(phase) * (wave + sum.yz));
    wave = mat2(-1.1, 1.6, -1.6, -1.1) * wave;
  }
  return sum;
}

void main() {
  vec3 place = mix(gl_in[0].gl_Position.xyz, gl_in[3].gl_Position.xyz, gl_TessCoord.xzy);
  vec3 ground = hills(place.xz);
  place.y = ground.x;
  gl_Position = to_clip * vec4(place, 1);
  normal = vec3(-ground.y, 1, -ground.z);
  height_and_distance = vec2(place.y, distance(place, eye));
}

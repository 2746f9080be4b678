#version 450

layout(local_size_x = 128) in;

struct Body {
  vec4 position_and_mass;
  vec4 velocity;
};

layout(push_constant) uniform Shape { uint count; };
layout(binding = 0) readonly buffer Before { Body before[]; };
layout(binding = 1) writeonly buffer After { Body after[]; };

const float time_step = 0.02;
const float softening = 0.01;

void main() {
  uint index = gl_GlobalInvocationID.x;
  if (index >= count) return;

  Body body = before[index];
  vec3 acceleration = vec3(0.0);
  for (uint other = 0; other < count; ++other) {
    vec4 source = before[other].position_and_mass;
    vec3 offset = source.xyz - body.position_and_mass.xyz;
    float nearness = inversesqrt(dot(offset, offset) + softening);
    acceleration += offset * (source.w * nearness * nearness * nearness);
  }
  body.velocity.xyz += acceleration * time_step;
  body.position_and_mass.xyz += body.velocity.xyz * time_step;
  after[index] = body;
}

#version 450

struct Particle {
  vec2 centre;
  vec2 axis;
  vec4 tint;
};

layout(binding = 1) readonly buffer Particles { Particle particles[]; };

layout(location = 0) out vec2 uv;
layout(location = 1) out vec4 tint;

const vec2 corners[6] = {{0, 0}, {1, 0}, {0, 1}, {0, 1}, {1, 0}, {1, 1}};

void main() {
  Particle particle = particles[gl_InstanceIndex];
  uv = corners[gl_VertexIndex];
  tint = particle.tint;
  vec2 offset = mat2(particle.axis, -particle.axis.y, particle.axis.x) * (2.0 * uv - 1.0);
  gl_Position = vec4(particle.centre + offset * vec2(9.0 / 16.0, 1.0), 0.0, 1.0);
}

// What every step of the post-process receives.

layout(local_size_x = 8, local_size_y = 8) in;

layout(push_constant) uniform Constants {
  vec2 sun_uv;
  bool smooth_edges;
};

layout(binding = 0) uniform sampler2D radiance;
layout(binding = 1) uniform sampler2D previous_step;

#version 450
layout(local_size_x = 16) in;
layout(binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Work { uint turns; };

void main() {
  uint word = words[gl_GlobalInvocationID.x];
  for (uint turn = 0; turn < turns; ++turn) word = (word ^ word >> 7) * 2654435761u + 1;
  words[gl_GlobalInvocationID.x] = word;
}

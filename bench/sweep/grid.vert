#version 450
// A vertex of a grid that fills the picture. The build defines one macro that says how it is moved.

layout(push_constant) uniform Parameters { vec4 place; };  // A scale and a shift.
layout(binding = 0) uniform sampler2D heights;
layout(binding = 1) uniform Bones { mat4 bones[64]; };
layout(binding = 2) readonly buffer Pulled { vec4 pulled[]; };

layout(location = 0) in vec4 position;
layout(location = 1) in vec4 normal;
layout(location = 2) in vec4 weights;
layout(location = 0) out vec2 uv;

void main() {
  vec4 at = vec4(position.xy, 0.5, 1.0);
  uv = 2.0 * normal.xy + weights.xy;
#if defined(GRID_skinned)
  mat4 skin = mat4(0.0);
  for (int index = 0; index < 4; ++index) skin += 0.25 * bones[int(weights[index] * 63.0)];
  at = skin * at;
#elif defined(GRID_displaced)
  uv += textureLod(heights, at.xy, 0.0).xy;
#elif defined(GRID_pulled)
  uv += pulled[3 * gl_VertexIndex + 1].xy + pulled[3 * gl_VertexIndex + 2].xy;
#elif defined(GRID_instanced)
  at = bones[gl_InstanceIndex & 63] * at;
  at.xy += vec2(gl_InstanceIndex % 128, gl_InstanceIndex / 128);
#endif
  gl_Position = vec4(at.xy * place.xy + place.zw, at.zw);
}

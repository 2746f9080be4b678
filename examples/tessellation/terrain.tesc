#version 450

layout(push_constant) uniform View {
  mat4 to_clip;
  vec3 eye;
  float detail;
};

layout(vertices = 4) out;

// Both patches along an edge work out the same level for it, so they meet without cracks.
float level_between(int a, int b) {
  vec3 middle = (gl_in[a].gl_Position.xyz + gl_in[b].gl_Position.xyz) / 2;
  return detail / distance(middle, eye);
}

void main() {
  gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position;
  if (gl_InvocationID != 0) return;

  // A level of zero drops a patch that lies well outside the picture.
  vec4 centre = to_clip * (gl_in[0].gl_Position + gl_in[3].gl_Position) / 2;
  float shown = abs(centre.x) < centre.w + 2 ? 1 : 0;
  gl_TessLevelOuter = float[](shown * level_between(0, 2), level_between(0, 1), level_between(1, 3), level_between(2, 3));
  gl_TessLevelInner = float[](level_between(0, 3), level_between(0, 3));
}

layout(push_constant) uniform Transforms {
  mat4 to_clip;
  mat4 to_world;
};

struct Meshlet {
  vec3 normal;
  uint triangle_count;
  vec3 centre;
  uint vertex_count;
  uint vertices[64];
  uint triangles[100];  // A byte for each corner.
};

layout(binding = 0) readonly buffer Meshlets { Meshlet meshlets[]; };

struct Payload {
  uint meshlet[32];
};

#version 460
#extension GL_EXT_ray_query : require
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 64) in;

struct Ray {
  vec4 origin;
  vec4 direction;
};
layout(buffer_reference) readonly buffer Rays { Ray at[]; };
layout(buffer_reference) writeonly buffer Hits { uvec4 at[]; };

layout(push_constant) uniform Constants {
  uvec2 structure;
  Rays rays;
  Hits hits;
  uint count;
  uint flags;
};

void main() {
  uint index = gl_GlobalInvocationID.x;
  if (index >= count) return;
  Ray ray = rays.at[index];
  rayQueryEXT query;
  rayQueryInitializeEXT(query, accelerationStructureEXT(structure), flags, 0xFF, ray.origin.xyz, ray.origin.w,
                        ray.direction.xyz, ray.direction.w);
  while (rayQueryProceedEXT(query)) {
  }
  uvec4 hit = uvec4(floatBitsToUint(-1.0));
  if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT) {
    hit = uvec4(floatBitsToUint(rayQueryGetIntersectionTEXT(query, true)),
                rayQueryGetIntersectionInstanceIdEXT(query, true), rayQueryGetIntersectionPrimitiveIndexEXT(query, true),
                floatBitsToUint(rayQueryGetIntersectionBarycentricsEXT(query, true).x));
  }
  hits.at[index] = hit;
}

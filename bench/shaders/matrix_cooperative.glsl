#pragma use_vulkan_memory_model
#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require
#extension GL_KHR_cooperative_matrix : require
#extension GL_KHR_memory_scope_semantics : require
#extension GL_KHR_shader_subgroup_basic : require

// A workgroup makes 64 x 64 elements, which its subgroups share in bands of rows. FACTOR is the factors' type.
const uint tile = 64;
const uint band = 32;
const uint depth = 32;
layout(local_size_x = 16) in;

layout(push_constant) uniform Shape { uint size; };
layout(binding = 0) readonly buffer Left { FACTOR left[]; };
layout(binding = 1) readonly buffer Right { FACTOR right[]; };
layout(binding = 2) writeonly buffer Product { float product[]; };

#define Sums coopmat<float, gl_ScopeSubgroup, band, tile, gl_MatrixUseAccumulator>

void main() {
  const uvec2 first = gl_WorkGroupID.xy * tile;
  for (uint row = first.y + gl_SubgroupID * band; row < first.y + tile; row += gl_NumSubgroups * band) {
    Sums sums = Sums(0);
    for (uint k = 0; k < size; k += depth) {
      coopmat<FACTOR, gl_ScopeSubgroup, band, depth, gl_MatrixUseA> a;
      coopmat<FACTOR, gl_ScopeSubgroup, depth, tile, gl_MatrixUseB> b;
      coopMatLoad(a, left, row * size + k, size, gl_CooperativeMatrixLayoutRowMajor);
      coopMatLoad(b, right, k * size + first.x, size, gl_CooperativeMatrixLayoutRowMajor);
      sums = coopMatMulAdd(a, b, sums);
    }
    coopMatStore(sums, product, row * size + first.x, size, gl_CooperativeMatrixLayoutRowMajor);
  }
}

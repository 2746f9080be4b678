#version 450
#extension GL_KHR_shader_subgroup_arithmetic : require

// Step 0 sums each group's 1,024 words, step 1 scans those sums, and step 2 scans each group from its sum.
layout(local_size_x = 256) in;

layout(push_constant) uniform Parameters { uint step; };
layout(binding = 0) readonly buffer Words { uvec4 words[]; };
layout(binding = 1) buffer Totals { uint totals[]; };
layout(binding = 2) writeonly buffer Sums { uvec4 sums[]; };

shared uint of_subgroup[64];
shared uint of_group;

uint group_exclusive_add(uint value) {
  uint inclusive = subgroupInclusiveAdd(value);
  if (gl_SubgroupInvocationID == gl_SubgroupSize - 1) of_subgroup[gl_SubgroupID] = inclusive;
  barrier();
  if (gl_SubgroupID == 0) {
    uint carry = 0;
    for (uint first = 0; first < gl_NumSubgroups; first += gl_SubgroupSize) {
      uint index = first + gl_SubgroupInvocationID;
      uint total = index < gl_NumSubgroups ? of_subgroup[index] : 0;
      of_subgroup[index] = carry + subgroupExclusiveAdd(total);
      carry += subgroupAdd(total);
    }
    if (subgroupElect()) of_group = carry;
  }
  barrier();
  return of_subgroup[gl_SubgroupID] + inclusive - value;
}

void main() {
  uint lane = gl_SubgroupID * gl_SubgroupSize + gl_SubgroupInvocationID;
  if (step == 1) {
    uint carry = 0;
    for (uint index = lane; index < totals.length(); index += 256) {
      totals[index] = carry + group_exclusive_add(totals[index]);
      carry += of_group;
      barrier();
    }
    return;
  }
  uint index = gl_WorkGroupID.x * 256 + lane;
  uvec4 own = words[index];
  own.yzw += own.xyz;
  own.zw += own.xy;
  uint before = group_exclusive_add(own.w);
  if (step == 2) {
    sums[index] = totals[gl_WorkGroupID.x] + before + own;
  } else if (lane == 0) {
    totals[gl_WorkGroupID.x] = of_group;
  }
}

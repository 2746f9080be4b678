// A ray pipeline as a launch sees it: groups of shaders, which the records of a binding table name by their handles.
#pragma once

#include <unordered_map>
#include <vector>

#include "base/abi/program.h"

namespace tuff::ray {

inline constexpr uint32_t max_recursion_depth = 31;
inline constexpr uint32_t handle_bytes = 32;
inline constexpr uint32_t max_record_stride_bytes = 1U << 16;
inline constexpr uint32_t max_launch_invocations = 1U << 30;

inline constexpr uint32_t no_shader = ~0U;

// Indices into Pipeline::programs.
struct Group {
  uint32_t main = no_shader;  // A closest-hit shader, or the one shader of a general group.
  uint32_t any_hit = no_shader;
  uint32_t intersection = no_shader;
};

struct Pipeline {
  std::vector<const base::Program*> programs;
  // By the first eight bytes of the handle. The rest are zeros. A handle holds no pointer, so any bytes are safe.
  std::unordered_map<uint64_t, Group> groups;
  uint32_t recursion_depth = 0;
  uint32_t ray_flags = 0;  // Those that every ray has.
};

}  // namespace tuff::ray

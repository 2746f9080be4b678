// Calls into the driver's ray functions, sixteen lanes at a time.
#pragma once

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {

// All the ray calls of a function share this, and each part is made on first use.
struct RayCallMemory {
  Ref single = nullptr;
  Ref joined = nullptr;
};

void emit_ray_call(Lanes& lanes, const Node& node, RayCallMemory& memory);

}  // namespace tuff::spirv_jit::emit

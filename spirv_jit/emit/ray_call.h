// Calls into the driver's ray functions, sixteen lanes at a time.
#pragma once

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {

// All the calls of a function share `memory`, which the first one makes.
void emit_ray_call(Lanes& lanes, const Node& node, Ref& memory);

}  // namespace tuff::spirv_jit::emit

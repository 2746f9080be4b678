// Moves what depends on the bindings alone into a function that runs once for many calls: descriptor chains, loads of
// uniforms, and arithmetic on them.
#pragma once

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

void split_off_preamble(Program& program);

}  // namespace tuff::spirv_jit::ir

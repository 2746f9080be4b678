#pragma once

#include <llvm/IR/Module.h>

#include "base/cpu/cpu_level.h"

namespace tuff::spirv_jit::backend {

// Gives rare_call_marker a body that saves every register. A plain call would part the life of each value that lives
// across it, and with hundreds of both, allocating registers takes quadratic time.
void define_rare_call(llvm::Module& module, base::CpuLevel level);

}  // namespace tuff::spirv_jit::backend

// A load's taint is a constant if its value is poison, and otherwise zero. The greatest of many such is that constant
// if any is poison, so a long sum of loads needs one choice, and an "or" for each load.
#pragma once

#include <llvm/IR/Function.h>

namespace tuff::spirv_jit::backend {

// Without mask registers, an "or" of vector conditions costs more than it saves. Whether anything changed.
bool join_conditions(llvm::Function& function, bool has_mask_registers);

}  // namespace tuff::spirv_jit::backend

#pragma once

#include <llvm/IR/Function.h>

namespace tuff::spirv_jit::backend {

// LLVM searches its whole pool for each constant that it adds. So where a function has hundreds that it seldom uses,
// they are loaded from a table of its own instead.
void table_constants(llvm::Function& function);

}  // namespace tuff::spirv_jit::backend

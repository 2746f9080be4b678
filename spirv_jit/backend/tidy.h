// The emitter has already folded, shared and hoisted, so all that is left to optimise in LLVM IR is its
// variables and its unused forms.
#pragma once

#include <llvm/IR/Function.h>

namespace tuff::spirv_jit::backend {

void tidy(llvm::Function& function);

}  // namespace tuff::spirv_jit::backend

// Makes the code of one call into that of a whole workgroup. The code is cut at its barriers, and a loop runs each call
// from one barrier to the next. Only the values that live across a barrier go to memory, and no stack is switched.
#pragma once

#include <llvm/IR/Function.h>

namespace tuff::spirv_jit::backend {

// Gives whether the function had the marker of backend.h. It must be in SSA form, and gets new variables.
bool loop_over_calls(llvm::Function& function);

}  // namespace tuff::spirv_jit::backend

// A taint is the greatest of its operands' taints, so a loop that adds products to a tile of 8 x 8 sums carries 64
// maxima beside them, more than there are registers. Sixteen are enough: one for each factor, joined after the loop.
#pragma once

#include <llvm/IR/Function.h>

namespace tuff::spirv_jit::backend {

// For the running maxima that a loop does not read, where they have fewer sources than they are. Whether any had.
bool share_maxima(llvm::Function& function);

}  // namespace tuff::spirv_jit::backend

// Turns a translated function into the one that is emitted. It decides which variables live in registers and which
// loops are unrolled, promotes, and drops what nothing uses.
#pragma once

#include <memory>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

std::unique_ptr<Function> optimise(const Function& translated, bool unrolls);
void remove_unused(Function& function);

}  // namespace tuff::spirv_jit::ir

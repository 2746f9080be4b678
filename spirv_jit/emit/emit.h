// Emits a program in SSA form as LLVM IR that runs all the lanes of a call at once.
#pragma once

#include <llvm-c/Types.h>

#include <string>
#include <unordered_map>

#include "base/abi/program.h"
#include "base/cpu/cpu_level.h"
#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::emit {

using FunctionNames = std::unordered_map<const ir::Function*, std::string>;

// The module's first function becomes the shader's entry.
FunctionNames emit(LLVMModuleRef module, const ir::Program& program, const base::ShaderInfo& info,
                   base::CpuLevel level);

// The stack memory of the local variables that are not kept in registers.
uint64_t local_memory_bytes(const ir::Function& function);

}  // namespace tuff::spirv_jit::emit

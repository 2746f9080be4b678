// LLVM's code generator for one CPU level, as the compiler of ORC's compile layer. Building its pipeline costs more
// than running it on a small shader, so each one is kept and used again, by one compile at a time.
#pragma once

#include <llvm/ExecutionEngine/Orc/IRCompileLayer.h>

#include "base/cpu/cpu_level.h"

namespace tuff::spirv_jit::backend {

// Before the module is filled.
void set_target(base::CpuLevel level, llvm::Module& module);

// Takes an idle generator or makes one, and gives it back once it has compiled a module. LLVM starts on the first call.
std::unique_ptr<llvm::orc::IRCompileLayer::IRCompiler> borrow_code_generator(base::CpuLevel level,
                                                                             llvm::Module& module);

// What such a generator would make of the module, as text. It changes the module.
std::string assembly_of(base::CpuLevel level, llvm::Module& module);

}  // namespace tuff::spirv_jit::backend

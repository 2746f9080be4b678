// LLVM's part: one function of LLVM IR in, a self-contained and position-independent image out.
#pragma once

#include <llvm-c/Types.h>

#include <cstddef>
#include <functional>
#include <vector>

#include "spirv_jit/compile.h"

namespace tuff::spirv_jit::backend {

struct MachineCode {
  std::vector<std::byte> image;
  uint64_t stack_bytes = 0;
};

// `fill` adds the function to an empty module. LLVM starts on the first call. Throws a Refusal.
MachineCode generate(base::CpuLevel level, const std::function<void(LLVMModuleRef)>& fill, Listings* listings);

}  // namespace tuff::spirv_jit::backend

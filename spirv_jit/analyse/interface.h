// Works out what a shader's caller must know, from the code that is left after optimisation.
#pragma once

#include "base/abi/program.h"
#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::analyse {

// Narrows the declared inputs in `info` to those that are read, and fills in the outputs and the flags.
void describe_interface(const ir::Program& program, base::ShaderInfo& info);

// Whether a loop may be waiting for another call of its workgroup, and so has to let the others run.
bool must_yield(const ir::Scope& loop, const base::ShaderInfo& info);

// Whether the entry can run a whole workgroup by itself. A call that waits inside a subroutine needs a stack of its
// own.
bool can_loop_over_calls(const ir::Program& program, const base::ShaderInfo& info);

}  // namespace tuff::spirv_jit::analyse

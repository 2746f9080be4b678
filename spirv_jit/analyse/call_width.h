// Whether a compute shader should run several subgroups in one call. Their work is independent, so it fills the time in
// which one would wait for its own results, and they share the scalar code. That pays while it all stays in registers.
#pragma once

#include "base/cpu_level.h"
#include "base/program.h"
#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::analyse {

// The lanes that a call should have: the program's own, or more.
uint32_t best_call_width(const ir::Program& program, const base::ShaderInfo& info, base::CpuLevel level);

}  // namespace tuff::spirv_jit::analyse

// Whether a shader should run several subgroups in one call. Their work is independent, so it fills the time in which
// one would wait for its own results, and they share the scalar code.
#pragma once

#include "base/abi/image_abi.h"
#include "base/abi/program.h"
#include "base/cpu/cpu_level.h"
#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::analyse {

// The lanes that a compute shader's call should have: more than its own for as long as its values stay in registers.
uint32_t best_call_width(const ir::Program& program, const base::ShaderInfo& info, base::CpuLevel level);

// Whether a fragment shader is worth compiling a second time, for two calls at once. That is so where each turn of a
// loop spends most of its time waiting for the one before, as in ray marching.
bool gains_from_pairing(const ir::Program& program, const base::ShaderInfo& info, base::CpuLevel level);

inline base::ImageOp image_op_of(const ir::Node& node) {
  return static_cast<base::ImageOp>(node.detail & ((1U << ir::image_field_shift) - 1));
}

// Image reads and steps of ray queries that a kernel can serve for several calls at once.
bool is_read_to_join(const ir::Node& node);
bool has_reads_to_join(const ir::Function& function);
// Whether a fragment shader has such reads or is short, and can make the calls of a base::FragmentCalls itself.
bool gains_from_looping_over_fragments(const ir::Program& program, const base::ShaderInfo& info);

}  // namespace tuff::spirv_jit::analyse

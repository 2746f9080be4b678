// Splits a loop that carries more values than the CPU has registers, such as a tile of sums. If it has no effect, it
// can run once for each part of its results, and each run then keeps its own in registers.
#pragma once

#include <unordered_set>

#include "base/cpu/cpu_level.h"
#include "spirv_jit/analyse/uniformity.h"

namespace tuff::spirv_jit::analyse {

// The nodes and phis that one run of a block needs.
using LoopPart = std::unordered_set<const ir::Node*>;

// For the block that a loop ends in. Empty unless the runs together cost less than the whole.
std::vector<LoopPart> split_loop(const ir::Scope& block, const Uniformity& uniformity, base::CpuLevel level);

}  // namespace tuff::spirv_jit::analyse

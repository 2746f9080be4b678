// Copies a freshly translated function into SSA form. Local variables become values and phis, so that the uniformity
// analysis sees through unoptimised SPIR-V, and no value is used outside its scope any more. Going through a Builder
// again folds what the variables had hidden.
#pragma once

#include <memory>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

struct PromotionPlan {
  std::vector<bool> in_registers;  // For each variable. The others stay in memory.
  std::vector<uint32_t> peeled;    // For each loop of the source: how many iterations to copy in front of it.
  uint64_t growth = 0;             // The operations that this adds.
};

struct Promoted {
  std::unique_ptr<Function> function;
  // For each variable: whether an access has too many elements to choose from at run time. If that holds for one in
  // registers, the function is only good for planning. Reading a constant table is no choice.
  std::vector<bool> needs_memory;
  std::vector<bool> loop_indexes_locals;  // For each scope of the source.
};

Promoted promote(const Function& source, const PromotionPlan& plan);

}  // namespace tuff::spirv_jit::ir

// Copies a freshly translated function into SSA form. Local variables become values and phis, so that the uniformity
// analysis sees through unoptimised SPIR-V, and no value is used outside its scope any more. Going through a Builder
// again folds what the variables had hidden.
#pragma once

#include <map>
#include <memory>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

// By a loop of the source and a slot that it stores to: whether each turn leaves the value as it found it.
using KeptSlots = std::map<std::pair<uint32_t, uint32_t>, bool>;

struct PromotionPlan {
  std::vector<bool> in_registers;  // For each variable. The others stay in memory.
  std::vector<uint32_t> peeled;    // For each loop of the source: how many iterations to copy in front of it.
  uint64_t growth = 0;             // The operations that this adds.
  KeptSlots kept;                  // Those need no phi. It holds for one choice of registers.
};

struct Promoted {
  std::unique_ptr<Function> function;
  // For each variable: whether an access has too many elements to choose from at run time. If that holds for one in
  // registers, the function is only good for planning. Reading a constant table is no choice.
  std::vector<bool> needs_memory;
  std::vector<bool> loop_indexes_locals;  // For each scope of the source.
  KeptSlots kept;
};

Promoted promote(const Function& source, const PromotionPlan& plan);

}  // namespace tuff::spirv_jit::ir

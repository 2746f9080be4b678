// Decides which loops are unrolled. Only whole loops are, and only where that removes work, since it costs compile
// time.
#pragma once

#include "spirv_jit/ir/promote.h"

namespace tuff::spirv_jit::ir {

// Adds the innermost loops of `promoted` that are worth it to the plan, and gives whether there were any.
bool plan_unrolling(const Promoted& promoted, PromotionPlan& plan);

}  // namespace tuff::spirv_jit::ir

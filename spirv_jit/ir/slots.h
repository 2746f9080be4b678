// What promote() tracks. A slot is one scalar of a variable that lives in registers, or a value that is used outside
// the scope that computes it, which SPIR-V allows.
#pragma once

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

inline constexpr uint32_t no_slot = ~0U;

struct Slots {
  std::vector<Type> types;
  std::vector<uint32_t> of_variable;  // The first one.
  std::vector<uint32_t> of_node;
  // For each scope: the slots that it writes and that are also used outside it. Only those can need a phi.
  std::vector<std::vector<uint32_t>> changed_in;
};

Slots find_slots(const Function& function, const std::vector<bool>& in_registers);

}  // namespace tuff::spirv_jit::ir

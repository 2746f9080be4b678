// Turns SPIR-V's structured control flow into the IR's blocks, loops and exits, and inlines the calls that do not
// become subroutines. Phis and return values become local variables, which ir/promote.h turns back into values.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

class Subroutines;

// What has been translated, for finding recursion and control flow that is not structured.
struct Visits {
  // For each function, the call that is inside it, and for each block, the last call that reached it. Zero is none.
  std::vector<uint32_t> call_by_index;
  uint32_t call_count = 0;
};

struct Returned {
  Values value;
  Value is_terminated;  // Whether the invocation has ended, as by a discard. Null if it cannot have.
};

// The entry's function or a subroutine's, whose parameters must be defined.
Returned translate_function(Context& context, Subroutines& subroutines, Id function);

}  // namespace tuff::spirv_jit::translate

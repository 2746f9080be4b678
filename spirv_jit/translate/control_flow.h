// Turns SPIR-V's structured control flow into the IR's blocks, loops and exits, and inlines calls. Phis and return
// values become local variables, which ir/promote.h turns back into values.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

enum class Inlining : uint8_t {
  while_short,  // Throws LongInlining once there has been much work of a kind that a rehearsal skips.
  rehearsed,    // See rehearsal.h.
  whole,
};
struct LongInlining {};

void translate_entry_function(Context& context, Id function, Inlining inlining);

}  // namespace tuff::spirv_jit::translate

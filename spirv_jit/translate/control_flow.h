// Turns SPIR-V's structured control flow into the IR's blocks, loops and exits, and inlines calls. Phis and return
// values become local variables, which ir/promote.h turns back into values.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

void translate_entry_function(Context& context, Id function);

}  // namespace tuff::spirv_jit::translate

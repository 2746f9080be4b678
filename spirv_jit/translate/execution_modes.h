// Reads an entry point's execution modes into the facts about the shader, and holds them to Tuff's limits.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

// The module's constants must be declared already.
void apply_execution_modes(Context& context, const Instruction& entry_point);

}  // namespace tuff::spirv_jit::translate

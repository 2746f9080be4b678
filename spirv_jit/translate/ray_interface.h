// The variables of ray stages. Payloads and hit attributes are local variables, which are copied to and from the rows
// of a call; built-ins are read from the rows of the call that led here.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

// Does nothing for a variable that is neither a payload nor a hit's attributes.
void declare_ray_variable(Context& context, const Instruction& instruction);
// At the end of the entry point.
void return_payload(Context& context);

// Empty for one that is not of rays.
Values ray_built_in(Context& context, spv::BuiltIn built_in);
// A pointer to it.
Values shader_record(Context& context);

// Of an any-hit shader: see base::verdict.
void store_verdict(Context& context, uint32_t verdict);

}  // namespace tuff::spirv_jit::translate

// The places where an undefined value decides a result. Outside checked mode each does nothing.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

// For an instruction that has been translated. True if it is a sink, whose own result then has no taint.
bool check_sink(Context& context, const Instruction& instruction);
void check_decision(Context& context, const Instruction& branch);

// These give what to store. A part that is undefined but no fault yet becomes poison, so that whatever reads it knows.
Values checked_store(Context& context, const Object& pointer, Values parts, const Values& taints);
Values checked_outputs(Context& context, const Variable& variable, Values parts);

}  // namespace tuff::spirv_jit::translate

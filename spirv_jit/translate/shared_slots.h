// Inputs and outputs that belong to a patch, a primitive or a mesh rather than to one invocation. They stay in the
// structs that base/abi/shader_abi.h describes, and each access is a checked load or store there.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

enum class Sharing { none, whole, arrayed };

Sharing sharing_of(const Context& context, Id variable, const DataType& type, bool is_input);
void declare_shared(Context& context, const Instruction& instruction, Sharing sharing,
                    std::vector<InterfaceScalar> scalars);

Values load_shared(Context& context, const Place& place, const DataType& type);
void store_shared(Context& context, const Place& place, const DataType& type, const Values& parts);

// Words that a task or mesh shader leaves for its caller, at an offset into its shared outputs.
void store_counts(Context& context, size_t offset_bytes, const Values& counts);

}  // namespace tuff::spirv_jit::translate

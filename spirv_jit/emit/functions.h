// How each kind of function starts, and how one calls another.
#pragma once

#include <string>

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {

Ref declare_function(LLVMModuleRef module, const std::string& name, const ir::Program& program,
                     const ir::Function& function);

// Runs the preamble unless the Invocation holds its values for these bindings.
void prepare_if_needed(Lanes& lanes);
// Starts the loop over the calls of a workgroup.
void start_calls(Lanes& lanes);
// Takes other calls as far as this place, and then has `once` run with a bit for each call that is here.
void join_calls(Lanes& lanes, const std::function<void(Ref first, Ref later_calls)>& once);
// Whether this read is to be joined, and the memory of one of the calls, in `memory` that is made on first use.
bool takes_join(Lanes& lanes, const Node& node);
Ref joined_memory(Lanes& lanes, Ref& memory, size_t size_bytes, Ref index);
void emit_barrier(Lanes& lanes);
void emit_yield(Lanes& lanes);

Ref call_index(Lanes& lanes);
Ref first_mask(Lanes& lanes);
Ref is_cancelled(Lanes& lanes);

void emit_subroutine_call(Lanes& lanes, const Node& node);
void emit_result(Lanes& lanes, const Node& node);

}  // namespace tuff::spirv_jit::emit

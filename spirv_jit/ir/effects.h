// What a piece of code may do that the code around it has to allow for.
#pragma once

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

using Effects = uint32_t;

// What acquires counts as changing memory, since it makes the stores of other invocations visible.
inline constexpr Effects changes_device_memory = 1;
inline constexpr Effects changes_shared_memory = 2;
inline constexpr Effects polls_memory = 4;  // A loop around it may be waiting for another invocation.
inline constexpr Effects waits_at_barrier = 8;
inline constexpr Effects stores_to_device = 16;
inline constexpr Effects orders_memory = 32;

// Of the node itself, without a scope's body.
Effects effects_of(const Node& node);
Effects effects_of(const Scope& scope);

}  // namespace tuff::spirv_jit::ir

// Evaluates arithmetic on constants, exactly as the compiled code would. Specialisation constants rely on it.
#pragma once

#include <optional>

#include "spirv_jit/ir/function.h"

namespace tuff::spirv_jit::ir {

// Nothing unless all operands are constants.
std::optional<uint64_t> fold(const Node& arithmetic);
uint64_t evaluate(const Node& arithmetic, uint64_t a, uint64_t b, uint64_t c = 0);

int64_t signed_value(Type type, uint64_t bits);
double float_value(Type type, uint64_t bits);
uint64_t float_bits(Type type, double value);

}  // namespace tuff::spirv_jit::ir

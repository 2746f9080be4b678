// Rounding towards zero, built from rounding to nearest, so that each float width can have a mode of its own and the
// CPU's mode never changes.
#pragma once

#include "spirv_jit/ir/value.h"

namespace tuff::spirv_jit::maths {

// A sum, difference or product, for ir::Builder::round_otherwise.
ir::Node* compute_towards_zero(ir::Builder& builder, ir::Op op, ir::Node* a, ir::Node* b);

// From a 64-bit float to a 32-bit one.
ir::Value narrow_towards_zero(ir::Value x);
ir::Value integer_to_float_towards_zero(ir::Value whole, bool is_signed, ir::Type type);

}  // namespace tuff::spirv_jit::maths

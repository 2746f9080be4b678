// Conversions to and from 16-bit floats, which the IR holds as their bits. All CPU levels give the same bits.
#pragma once

#include "spirv_jit/ir/value.h"

namespace tuff::spirv_jit::maths {

ir::Value from_half(ir::Value bits);
// From a 32-bit or a 64-bit float.
ir::Value to_half(ir::Value x);
ir::Value to_half_towards_zero(ir::Value x);
// The same for bfloat16, which is the upper half of a 32-bit float.
ir::Value from_bfloat(ir::Value bits);
ir::Value to_bfloat(ir::Value x);
ir::Value to_bfloat_towards_zero(ir::Value x);
// The nearest 16-bit float, with denormals flushed to zero, as a 32-bit one.
ir::Value quantize_to_half(ir::Value x);

}  // namespace tuff::spirv_jit::maths

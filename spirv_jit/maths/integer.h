// Integer functions that take several operations. Each gives one defined answer where SPIR-V leaves it open.
#pragma once

#include "spirv_jit/ir/value.h"

namespace tuff::spirv_jit::maths {

// With the sign of the divisor.
ir::Value signed_modulo(ir::Value a, ir::Value b);
ir::Value multiply_high(ir::Value a, ir::Value b, bool is_signed);
// No CPU has the high half of a vector of 64-bit products, so LLVM would divide those by a constant one lane at a time.
ir::Value divide_unsigned(ir::Value a, ir::Value b);
ir::Value modulo_unsigned(ir::Value a, ir::Value b);
ir::Value add_saturating(ir::Value a, ir::Value b, bool is_signed);

ir::Value insert_bits(ir::Value base, ir::Value field, ir::Value offset, ir::Value count);
ir::Value extract_bits(ir::Value base, ir::Value offset, ir::Value count, bool is_signed);
ir::Value trailing_zeros(ir::Value x);
// The position of a set bit, or -1 for zero.
ir::Value lowest_bit(ir::Value x);
ir::Value highest_bit(ir::Value x);

// Saturates. A NaN gives the lowest integer.
ir::Value float_to_integer(ir::Value x, ir::Type type, bool is_signed);

}  // namespace tuff::spirv_jit::maths

// Exact functions on a float's sign, exponent and fraction, for 32-bit and 64-bit floats.
#pragma once

#include "spirv_jit/ir/value.h"

namespace tuff::spirv_jit::maths {

struct FloatParts {
  ir::Value first;
  ir::Value second;
};

ir::Value copy_sign(ir::Value magnitude, ir::Value sign);
// These prefer a number to a NaN.
ir::Value min_number(ir::Value a, ir::Value b);
ir::Value max_number(ir::Value a, ir::Value b);

// A denormal becomes a zero of the same sign. This one also takes the bits of a 16-bit float.
ir::Value flush_denormal(ir::Value x);

// x - y * floor(x / y) with the sign of y, and x - y * trunc(x / y) with the sign of x.
ir::Value modulo(ir::Value x, ir::Value y);
ir::Value remainder(ir::Value x, ir::Value y);

FloatParts modf(ir::Value x);   // The fraction and the whole part.
FloatParts frexp(ir::Value x);  // The significand and the exponent.
ir::Value ldexp(ir::Value x, ir::Value exponent);

}  // namespace tuff::spirv_jit::maths

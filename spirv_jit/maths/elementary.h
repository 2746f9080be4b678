// The elementary functions of 32-bit floats, as branch-free IR. docs/compiler.md gives their precision.
#pragma once

#include "spirv_jit/ir/value.h"

namespace tuff::spirv_jit::maths {

ir::Value sin(ir::Value x);
ir::Value cos(ir::Value x);
ir::Value tan(ir::Value x);
ir::Value asin(ir::Value x);
ir::Value acos(ir::Value x);
ir::Value atan(ir::Value x);
ir::Value atan2(ir::Value y, ir::Value x);

ir::Value exp(ir::Value x);
ir::Value exp2(ir::Value x);
ir::Value log(ir::Value x);
ir::Value log2(ir::Value x);
ir::Value pow(ir::Value x, ir::Value y);

ir::Value sinh(ir::Value x);
ir::Value cosh(ir::Value x);
ir::Value tanh(ir::Value x);
ir::Value asinh(ir::Value x);
ir::Value acosh(ir::Value x);
ir::Value atanh(ir::Value x);

}  // namespace tuff::spirv_jit::maths

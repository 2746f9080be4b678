// One function for each family of instructions. Each gives false for an instruction that is not its own.
#pragma once

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

// Any instruction inside a block, other than a phi or a call.
void translate_instruction(Context& context, const Instruction& instruction);

bool translate_constant(Context& context, const Instruction& instruction);
bool translate_composite(Context& context, const Instruction& instruction);
bool translate_integer(Context& context, const Instruction& instruction);
bool translate_float(Context& context, const Instruction& instruction);
bool translate_conversion(Context& context, const Instruction& instruction);
bool translate_pointer(Context& context, const Instruction& instruction);
bool translate_memory(Context& context, const Instruction& instruction);
bool translate_atomic(Context& context, const Instruction& instruction);
bool translate_image(Context& context, const Instruction& instruction);
bool translate_fragment(Context& context, const Instruction& instruction);
bool translate_subgroup(Context& context, const Instruction& instruction);
bool translate_primitive(Context& context, const Instruction& instruction);
bool translate_ray_query(Context& context, const Instruction& instruction);
bool translate_ray_pipeline(Context& context, const Instruction& instruction);
void translate_glsl(Context& context, const Instruction& instruction);
// Gives whether that has ended the ray, and so the invocation.
Value report_intersection(Context& context, const Instruction& instruction);

// What one family needs from another.
Values load_through(Context& context, const Object& pointer, uint32_t memory_operands = 0);
void store_through(Context& context, const Object& pointer, const Values& parts);
Value texel_address(Context& context, const Object& texel_pointer);
Values interpolate(Context& context, const Object& pointer, base::InterpolateAt at, Value x, Value y);

}  // namespace tuff::spirv_jit::translate

// One function for each family of instructions. Each gives false for an instruction that is not its own.
#pragma once

#include <functional>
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
bool translate_cooperative_matrix(Context& context, const Instruction& instruction);
bool translate_primitive(Context& context, const Instruction& instruction);
bool translate_ray_query(Context& context, const Instruction& instruction);
bool translate_ray_pipeline(Context& context, const Instruction& instruction);
void translate_glsl(Context& context, const Instruction& instruction);
// Gives whether that has ended the ray, and so the invocation.
Value report_intersection(Context& context, const Instruction& instruction);

// Those of a cooperative matrix's instructions that call a function for its elements. `call` inlines one whose
// parameters are defined.
bool calls_for_elements(spv::Op code);
void translate_calls_for_elements(Context& context, const Instruction& instruction,
                                  const std::function<Values(Id)>& call);

// What one family needs from another.
// The pointer, with this target in place of its own. The second keeps that of one that has one.
Object pointing_at(Context& context, Object pointer, const DataType& target);
Object with_target(Context& context, Id pointer, const DataType& target);
Object moved_by(Context& context, Object pointer, Value bytes);
Values load_through(Context& context, const Object& pointer, uint32_t memory_operands = 0);
void store_through(Context& context, const Object& pointer, const Values& parts, const Values& taints = {});
Value texel_address(Context& context, const Object& texel_pointer);
Values interpolate(Context& context, const Object& pointer, base::InterpolateAt at, Value x, Value y);

}  // namespace tuff::spirv_jit::translate

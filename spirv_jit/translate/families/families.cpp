#include "spirv_jit/translate/families/families.h"

#include "base/diagnostics/log.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/maths/towards_zero.h"
#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/taints.h"

namespace tuff::spirv_jit::translate {
namespace {

bool translate_extended(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  if (instruction.code == OpAssumeTrueKHR) return true;
  if (instruction.code != OpExtInst && instruction.code != OpExtInstWithForwardRefsKHR) return false;
  const Instruction& import = context.module.definition(instruction[0]);
  if (import.code != OpExtInstImport) refuse("%%%u is not an instruction set", instruction[0]);
  const std::string name = import.text(0);
  if (name == "GLSL.std.450") {
    translate_glsl(context, instruction);
  } else if (name == "NonSemantic.DebugPrintf" && instruction[1] == 1) {
    translate_printf(context, instruction);
  } else if (!name.starts_with("NonSemantic.")) {
    refuse_unsupported("instruction set \"%s\" is not supported", base::printable(name).c_str());
  }
  return true;
}

void halve_if_relaxed(Context& context, const Instruction& instruction) {
  if (instruction.type == 0 || !context.type(instruction.type).is_float ||
      !context.module.has(instruction.result, spv::Decoration::RelaxedPrecision))
    return;
  for (Value& part : context.defined(instruction.result).parts) {
    if (part.type() == Type::f32) part = maths::from_half(maths::to_half(part));
  }
}

}  // namespace

void translate_instruction(Context& context, const Instruction& instruction) {
  context.word_offset = instruction.word_offset;
  context.used_ids.clear();
  const ir::ScopedFlag fusing(context.builder.may_fuse, may_fuse(context, instruction));
  const ir::ScopedFlag rounding(context.builder.round_otherwise,
                                rounds_towards_zero(context, instruction) ? maths::compute_towards_zero : nullptr);
  for (const auto family : {translate_memory, translate_pointer, translate_composite, translate_cooperative_matrix,
                            translate_float, translate_integer, translate_conversion, translate_extended,
                            translate_image, translate_fragment, translate_atomic, translate_subgroup,
                            translate_primitive, translate_ray_query, translate_ray_pipeline, translate_constant}) {
    if (!family(context, instruction)) continue;
    if (context.request.mode.halves_relaxed_precision) halve_if_relaxed(context, instruction);
    if (context.request.mode.follows_values) follow_values(context, instruction);
    return;
  }
  refuse_unsupported("this instruction is not supported");
}

}  // namespace tuff::spirv_jit::translate

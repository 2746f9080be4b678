#include "spirv_jit/translate/families/families.h"

#include <algorithm>

#include "base/diagnostics.h"

#include "spirv_jit/translate/checks.h"

namespace tuff::spirv_jit::translate {
namespace {

// Two shaders must agree on an invariant output whatever else they compute, so nothing in such a module fuses.
bool may_contract(const Context& context, const Instruction& instruction) {
  const Module& module = context.module;
  if (instruction.type == 0 || module.has_invariant()) return false;
  const DataType& type = context.type(instruction.type);
  if (!type.is_float || module.has(instruction.result, spv::Decoration::NoContraction)) return false;
  if (const std::optional<uint32_t> mode = module.decoration(instruction.result, spv::Decoration::FPFastMathMode)) {
    return (*mode & static_cast<uint32_t>(spv::FPFastMathModeMask::AllowContract)) != 0;
  }
  return std::ranges::find(context.exact_types, type.scalar) == context.exact_types.end();
}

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

}  // namespace

void translate_instruction(Context& context, const Instruction& instruction) {
  context.word_offset = instruction.word_offset;
  const ir::ScopedFlag contraction(context.builder.contracts, may_contract(context, instruction));
  for (const auto family :
       {translate_memory, translate_pointer, translate_composite, translate_float, translate_integer,
        translate_conversion, translate_extended, translate_image, translate_fragment, translate_atomic,
        translate_subgroup, translate_primitive, translate_constant}) {
    if (family(context, instruction)) return;
  }
  refuse_unsupported("this instruction is not supported");
}

}  // namespace tuff::spirv_jit::translate

// Constants and specialisation. An OpSpecConstantOp is translated like the instruction that it holds, and folds.
#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

void define_scalar_constant(Context& context, const Instruction& instruction, uint64_t bits) {
  const Type type = context.type(instruction.type).scalar;
  if (const std::optional<uint32_t> id = context.module.decoration(instruction.result, spv::Decoration::SpecId)) {
    for (const SpecializationValue& given : context.request.specialization) {
      if (given.id == id) bits = type == Type::boolean ? uint64_t{given.bits != 0} : given.bits;
    }
  }
  context.define(instruction, Value{&context.builder, context.builder.constant(type, bits)});
}

void define_constant_operation(Context& context, const Instruction& instruction) {
  Instruction inner = instruction;
  inner.code = static_cast<spv::Op>(instruction[0]);
  inner.operands = instruction.from(1);
  if (!translate_composite(context, inner) && !translate_integer(context, inner) &&
      !translate_conversion(context, inner) &&
      !(inner.code == spv::Op::OpCooperativeMatrixLengthKHR && translate_cooperative_matrix(context, inner))) {
    refuse("%s is not allowed in a constant", spv::OpToString(inner.code));
  }
}

}  // namespace

bool translate_constant(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  switch (instruction.code) {
    case OpConstantTrue:
    case OpSpecConstantTrue: define_scalar_constant(context, instruction, 1); return true;
    case OpConstantFalse:
    case OpSpecConstantFalse: define_scalar_constant(context, instruction, 0); return true;
    case OpConstant:
    case OpSpecConstant:
      define_scalar_constant(context, instruction,
                             instruction[0] | (instruction.size() > 1 ? uint64_t{instruction[1]} << 32 : 0));
      return true;
    case OpConstantNull:
    case OpUndef: {
      Values zeros;
      for (const Type type : scalars_of(context.type(instruction.type))) zeros.push_back(context.number(type, 0));
      context.define(instruction, std::move(zeros));
      return true;
    }
    case OpConstantComposite:
    case OpSpecConstantComposite:
    case OpConstantCompositeReplicateEXT:
    case OpSpecConstantCompositeReplicateEXT: return translate_composite(context, instruction);
    case OpSpecConstantOp: define_constant_operation(context, instruction); return true;
    case OpConstantSizeOfEXT: define_scalar_constant(context, instruction, sizeof(base::Descriptor)); return true;
    default: return false;
  }
}

}  // namespace tuff::spirv_jit::translate

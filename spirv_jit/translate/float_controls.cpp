#include "spirv_jit/translate/float_controls.h"

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {
namespace {

Type float_type(uint32_t bits) {
  if (bits != 16 && bits != 32 && bits != 64) refuse("there is no float of %u bits", bits);
  return bits == 16 ? Type::i16 : bits == 32 ? Type::f32 : Type::f64;
}

// Null if the instruction gives no floats.
const FloatMode* mode_of_result(const Context& context, const Instruction& instruction) {
  if (instruction.type == 0) return nullptr;
  const DataType& type = context.type(instruction.type);
  static constexpr FloatMode plain;  // Execution modes are for IEEE floats alone.
  if (type.is_bfloat) return &plain;
  return type.is_float ? &context.float_controls.of(type.scalar) : nullptr;
}

std::optional<bool> has_fast_math_flag(const Context& context, const Instruction& instruction,
                                       spv::FPFastMathModeMask flag) {
  const std::optional<uint32_t> flags = context.module.decoration(instruction.result, spv::Decoration::FPFastMathMode);
  return flags ? std::optional((*flags & static_cast<uint32_t>(flag)) != 0) : std::nullopt;
}

}  // namespace

FloatControls read_float_controls(const Module& module, Id entry_function) {
  FloatControls controls;
  for_each_global(module, [&](const Instruction& instruction) {
    if (instruction.code != spv::Op::OpExecutionMode || instruction[0] != entry_function) return;
    using enum spv::ExecutionMode;
    const auto mode = static_cast<spv::ExecutionMode>(instruction[1]);
    if (mode == DenormFlushToZero) controls.of(float_type(instruction[2])).flushes_denormals = true;
    if (mode == DenormPreserve) controls.of(float_type(instruction[2])).must_keep_denormals = true;
    if (mode == RoundingModeRTZ) controls.of(float_type(instruction[2])).rounds_towards_zero = true;
    if (mode == SignedZeroInfNanPreserve) controls.keeps_signed_zeros = true;
  });
  return controls;
}

// A stage that makes positions never fuses. Two passes then agree on them whichever is marked invariant or precise, and
// however a tool has optimised each.
bool may_fuse(const Context& context, const Instruction& instruction) {
  const base::Stage stage = context.info.stage;
  if (stage != base::Stage::fragment && stage != base::Stage::compute) return false;
  const FloatMode* mode = mode_of_result(context, instruction);
  if (mode == nullptr || mode->rounds_towards_zero || !context.builder.machine().has_fma) return false;
  if (context.module.has(instruction.result, spv::Decoration::NoContraction)) return false;
  return has_fast_math_flag(context, instruction, spv::FPFastMathModeMask::AllowContract)
      .value_or(!mode->forbids_fusing);
}

bool rounds_towards_zero(const Context& context, const Instruction& instruction) {
  const FloatMode* mode = mode_of_result(context, instruction);
  if (mode == nullptr) return false;
  if (instruction.code != spv::Op::OpFConvert) return mode->rounds_towards_zero;
  const std::optional<uint32_t> own = context.module.decoration(instruction.result, spv::Decoration::FPRoundingMode);
  return own ? *own == static_cast<uint32_t>(spv::FPRoundingMode::RTZ) : mode->rounds_towards_zero;
}

bool keeps_signed_zeros(const Context& context, const Instruction& instruction) {
  return !has_fast_math_flag(context, instruction, spv::FPFastMathModeMask::NSZ)
              .value_or(!context.float_controls.keeps_signed_zeros);
}

}  // namespace tuff::spirv_jit::translate

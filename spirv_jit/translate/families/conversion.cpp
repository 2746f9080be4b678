// Conversions between numbers, and reinterpretations of their bits.
#include "spirv_jit/maths/half.h"
#include "spirv_jit/maths/integer.h"
#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

Value resize_float(Value value, Type type, std::optional<uint32_t> rounding) {
  if (type != Type::i16) return convert(Op::float_resize, value, type);
  const bool towards_zero = rounding == static_cast<uint32_t>(spv::FPRoundingMode::RTZ);
  return towards_zero ? maths::to_half_towards_zero(value) : maths::to_half(value);
}

Value integer_to_float(Op op, Value value, Type type) {
  // An integer that a 32-bit float would round is infinite as a 16-bit one, so this rounds once.
  return type == Type::i16 ? maths::to_half(convert(op, value, Type::f32)) : convert(op, value, type);
}

Values reinterpret(const Values& parts, const DataType& result) {
  const bool is_address = result.kind == Kind::pointer && result.storage == spv::StorageClass::PhysicalStorageBuffer;
  const Type type = is_address ? Type::i64 : result.scalar;
  const uint32_t from_bits = parts[0].bits();
  const uint32_t to_bits = ir::bit_width(type);
  if (from_bits * parts.size() != size_t{to_bits} * result.scalar_count) refuse("it changes the number of bits");
  if (from_bits == to_bits) return each([&](Value part) { return bitcast(part, type); }, parts);
  Values out;
  if (from_bits > to_bits) {
    for (const Value whole : parts) {
      for (const Value part : split_bits(whole, type)) out.push_back(part);
    }
    return out;
  }
  const size_t group = to_bits / from_bits;
  for (size_t first = 0; first < parts.size(); first += group) {
    out.push_back(ir::join_bits(std::span(parts).subspan(first, group), type));
  }
  return out;
}

std::optional<Values> compute_conversion(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  if (code < OpConvertFToU || code > OpBitcast) return std::nullopt;
  const DataType& result = context.type(instruction.type);
  const Type type = result.scalar;
  const Id operand = instruction[0];
  switch (code) {
    case OpConvertFToU:
    case OpConvertFToS:
      return each([&](Value a) { return maths::float_to_integer(a, type, code == OpConvertFToS); },
                  context.floats(operand));
    case OpConvertSToF:
    case OpConvertUToF: {
      const Op op = code == OpConvertSToF ? Op::signed_to_float : Op::unsigned_to_float;
      return each([&](Value a) { return integer_to_float(op, a, type); }, context.values(operand));
    }
    case OpConvertPtrToU:
    case OpUConvert: return each([&](Value a) { return resize_unsigned(a, type); }, context.values(operand));
    case OpSConvert: return each([&](Value a) { return resize_signed(a, type); }, context.values(operand));
    case OpConvertUToPtr: return Values{resize_unsigned(context.scalar(operand), Type::i64)};
    case OpFConvert: {
      const auto rounding = context.module.decoration(instruction.result, spv::Decoration::FPRoundingMode);
      return each([&](Value a) { return resize_float(a, type, rounding); }, context.floats(operand));
    }
    case OpQuantizeToF16: return each(maths::quantize_to_half, context.floats(operand));
    case OpBitcast: return reinterpret(context.values(operand), result);
    default: return std::nullopt;
  }
}

}  // namespace

bool translate_conversion(Context& context, const Instruction& instruction) {
  std::optional<Values> parts = compute_conversion(context, instruction);
  if (parts) context.define(instruction, std::move(*parts));
  return parts.has_value();
}

}  // namespace tuff::spirv_jit::translate

// Conversions between numbers, and reinterpretations of their bits.
#include "spirv_jit/maths/half.h"
#include "spirv_jit/maths/integer.h"
#include "spirv_jit/maths/towards_zero.h"
#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

// To 32 bits where the result has 16, which define_floats() then rounds to. An integer that this step rounds is past
// the largest 16-bit float, and a 64-bit float skips it, so nothing is rounded twice.
std::optional<Values> compute_floats(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  if (code != OpConvertSToF && code != OpConvertUToF && code != OpFConvert) return std::nullopt;
  const Type result = context.type(instruction.type).scalar;
  const Type type = result == Type::i16 ? Type::f32 : result;
  const bool truncates = rounds_towards_zero(context, instruction);
  if (code == OpFConvert) {
    const auto resize = [&](Value a) {
      if (result == Type::i16) return a;
      return truncates && a.type() == Type::f64 && type == Type::f32 ? maths::narrow_towards_zero(a)
                                                                     : convert(Op::float_resize, a, type);
    };
    return each(resize, context.floats(instruction[0]));
  }
  const bool is_signed = code == OpConvertSToF;
  const auto from_integer = [&](Value a) {
    if (context.type(instruction.type).is_bfloat) {
      // Its range is as wide as the integer's. Rounding to odd first lets the second rounding be the only one to count.
      const Value cut = maths::integer_to_float_towards_zero(a, is_signed, type);
      const Value is_inexact = not_equal(maths::float_to_integer(cut, a.type(), is_signed), a);
      return bitcast(bits_of(cut) | resize_unsigned(is_inexact, Type::i32), type);
    }
    return truncates ? maths::integer_to_float_towards_zero(a, is_signed, type)
                     : convert(is_signed ? Op::signed_to_float : Op::unsigned_to_float, a, type);
  };
  return each(from_integer, context.values(instruction[0]));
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
    case OpConvertPtrToU:
    case OpUConvert: return each([&](Value a) { return resize_unsigned(a, type); }, context.values(operand));
    case OpSConvert: return each([&](Value a) { return resize_signed(a, type); }, context.values(operand));
    case OpConvertUToPtr: return Values{resize_unsigned(context.scalar(operand), Type::i64)};
    case OpQuantizeToF16: return each(maths::quantize_to_half, context.floats(operand));
    case OpBitcast: return reinterpret(context.values(operand), result);
    default: return std::nullopt;
  }
}

}  // namespace

bool translate_conversion(Context& context, const Instruction& instruction) {
  if (std::optional<Values> floats = compute_floats(context, instruction)) {
    context.define_floats(instruction, std::move(*floats));
    return true;
  }
  std::optional<Values> parts = compute_conversion(context, instruction);
  if (parts) context.define(instruction, std::move(*parts));
  return parts.has_value();
}

}  // namespace tuff::spirv_jit::translate

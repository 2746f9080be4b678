// Integer, bit and Boolean instructions.
#include "spirv_jit/maths/integer.h"

#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

struct BinaryForm {
  Op op;
  bool swapped = false;
};

std::optional<BinaryForm> binary_form(spv::Op code) {
  using enum spv::Op;
  switch (code) {
    case OpIAdd: return {{Op::add}};
    case OpISub: return {{Op::sub}};
    case OpIMul: return {{Op::mul}};
    case OpSDiv: return {{Op::sdiv}};
    case OpSRem: return {{Op::srem}};
    case OpBitwiseAnd:
    case OpLogicalAnd: return {{Op::bit_and}};
    case OpBitwiseOr:
    case OpLogicalOr: return {{Op::bit_or}};
    case OpBitwiseXor:
    case OpLogicalNotEqual: return {{Op::bit_xor}};
    case OpIEqual:
    case OpLogicalEqual: return {{Op::eq}};
    case OpINotEqual: return {{Op::ne}};
    case OpULessThan: return {{Op::ult}};
    case OpULessThanEqual: return {{Op::ule}};
    case OpSLessThan: return {{Op::slt}};
    case OpSLessThanEqual: return {{Op::sle}};
    case OpUGreaterThan: return {{Op::ult, true}};
    case OpUGreaterThanEqual: return {{Op::ule, true}};
    case OpSGreaterThan: return {{Op::slt, true}};
    case OpSGreaterThanEqual: return {{Op::sle, true}};
    default: return std::nullopt;
  }
}

Values shift(Op op, const Values& bases, const Values& counts) {
  return each([&](Value base, Value count) { return apply(op, base, resize_unsigned(count, base.type())); }, bases,
              counts);
}

Value combine_all(Op op, const Values& parts) {
  Value result = parts[0];
  for (const Value part : std::span(parts).subspan(1)) result = apply(op, result, part);
  return result;
}

// The low parts of all components, then the high parts.
Values extended_arithmetic(spv::Op code, const Values& left, const Values& right) {
  using enum spv::Op;
  const auto low = [&](Value a, Value b) { return code == OpIAddCarry ? a + b : code == OpISubBorrow ? a - b : a * b; };
  const auto high = [&](Value a, Value b) {
    if (code == OpIAddCarry) return resize_unsigned(a + b < a, a.type());
    if (code == OpISubBorrow) return resize_unsigned(a < b, a.type());
    return maths::multiply_high(a, b, code == OpSMulExtended);
  };
  Values parts = each(low, left, right);
  for (const Value part : each(high, left, right)) parts.push_back(part);
  return parts;
}

Value integer_dot(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  const Type type = context.type(instruction.type).scalar;
  const bool left_signed = code != OpUDot && code != OpUDotAccSat;
  const bool right_signed = code == OpSDot || code == OpSDotAccSat;
  const auto components = [&](Id id, bool is_signed) {
    const Values& given = context.values(id);
    return each([&](Value part) { return is_signed ? resize_signed(part, type) : resize_unsigned(part, type); },
                given.size() == 1 ? split_bits(given[0], Type::i8) : given);
  };
  const Value sum =
      combine_all(Op::add, each([](Value a, Value b) { return a * b; }, components(instruction[0], left_signed),
                                components(instruction[1], right_signed)));
  if (code == OpSDot || code == OpUDot || code == OpSUDot) return sum;
  return maths::add_saturating(sum, context.scalar(instruction[2]), left_signed);
}

std::optional<Values> compute_integer(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const auto operand = [&](size_t index) -> const Values& { return context.values(instruction[index]); };
  const auto scalar = [&](size_t index) { return context.scalar(instruction[index]); };
  if (const std::optional<BinaryForm> form = binary_form(instruction.code)) {
    return each([&](Value a, Value b) { return apply(form->op, a, b); }, operand(form->swapped ? 1 : 0),
                operand(form->swapped ? 0 : 1));
  }
  switch (instruction.code) {
    case OpSNegate: return each([](Value a) { return -a; }, operand(0));
    case OpNot:
    case OpLogicalNot: return each([](Value a) { return ~a; }, operand(0));
    case OpUDiv: return each(maths::divide_unsigned, operand(0), operand(1));
    case OpUMod: return each(maths::modulo_unsigned, operand(0), operand(1));
    case OpSMod: return each(maths::signed_modulo, operand(0), operand(1));
    case OpShiftLeftLogical: return shift(Op::shl, operand(0), operand(1));
    case OpShiftRightLogical: return shift(Op::lshr, operand(0), operand(1));
    case OpShiftRightArithmetic: return shift(Op::ashr, operand(0), operand(1));
    case OpAny: return Values{combine_all(Op::bit_or, operand(0))};
    case OpAll: return Values{combine_all(Op::bit_and, operand(0))};
    case OpBitReverse: return each([](Value a) { return apply(Op::bit_reverse, a); }, operand(0));
    case OpBitCount: {
      const Type type = context.type(instruction.type).scalar;
      return each([&](Value a) { return resize_unsigned(apply(Op::popcount, a), type); }, operand(0));
    }
    case OpBitFieldInsert:
      return each([&](Value base, Value field) { return maths::insert_bits(base, field, scalar(2), scalar(3)); },
                  operand(0), operand(1));
    case OpBitFieldSExtract:
    case OpBitFieldUExtract: {
      const bool is_signed = instruction.code == OpBitFieldSExtract;
      return each([&](Value base) { return maths::extract_bits(base, scalar(1), scalar(2), is_signed); }, operand(0));
    }
    case OpIAddCarry:
    case OpISubBorrow:
    case OpUMulExtended:
    case OpSMulExtended: return extended_arithmetic(instruction.code, operand(0), operand(1));
    case OpSDot:
    case OpUDot:
    case OpSUDot:
    case OpSDotAccSat:
    case OpUDotAccSat:
    case OpSUDotAccSat: return Values{integer_dot(context, instruction)};
    default: return std::nullopt;
  }
}

}  // namespace

bool translate_integer(Context& context, const Instruction& instruction) {
  std::optional<Values> parts = compute_integer(context, instruction);
  if (parts) context.define(instruction, std::move(*parts));
  return parts.has_value();
}

}  // namespace tuff::spirv_jit::translate

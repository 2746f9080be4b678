// Floating-point arithmetic, comparisons, and products of vectors and matrices.
#include <limits>

#include "spirv_jit/maths/float_parts.h"
#include "spirv_jit/maths/linear_algebra.h"
#include "spirv_jit/translate/families/families.h"

namespace tuff::spirv_jit::translate {
namespace {

maths::Matrix as_matrix(Context& context, Id id, bool vector_is_row) {
  Values elements = context.floats(id);
  const DataType& type = *context.object(id).type;
  const size_t rows = type.kind == Kind::matrix ? type.element->length : vector_is_row ? 1 : elements.size();
  return {std::move(elements), rows};
}

Values matrix_product(const maths::Matrix& left, const maths::Matrix& right) {
  if (left.columns() != right.rows) refuse("it multiplies %zu columns by %zu rows", left.columns(), right.rows);
  return maths::multiply(left, right).elements;
}

struct Factors {
  Values left, right;
};

// Only a product that the sum names itself can fuse. One that arrives through a variable or a call stays rounded, so
// the result does not depend on what the compiler sees through.
std::optional<Factors> fusable_factors(Context& context, Id id) {
  using enum spv::Op;
  const Instruction& product = context.module.definition(id);
  if (product.code != OpFMul && product.code != OpVectorTimesScalar && product.code != OpMatrixTimesScalar)
    return std::nullopt;
  if (!may_fuse(context, product) || context.values(id)[0].type() == Type::i16) return std::nullopt;
  Factors factors{context.floats(product[0]), context.floats(product[1])};
  factors.right.resize(factors.left.size(), factors.right[0]);
  return factors;
}

Values sum_or_difference(Context& context, const Instruction& instruction) {
  const bool subtracts = instruction.code == spv::Op::OpFSub;
  const auto fuse = [&](Value a, Value b, Value c) { return context.make(Op::product_plus, a.type(), {a, b, c}); };
  const Values left = context.floats(instruction[0]);
  const Values right = context.floats(instruction[1]);
  if (context.builder.may_fuse) {
    if (const std::optional<Factors> factors = fusable_factors(context, instruction[1])) {
      return each([&](Value a, Value b, Value c) { return fuse(subtracts ? -a : a, b, c); }, factors->left,
                  factors->right, left);
    }
    if (const std::optional<Factors> factors = fusable_factors(context, instruction[0])) {
      return each([&](Value a, Value b, Value c) { return fuse(a, b, subtracts ? -c : c); }, factors->left,
                  factors->right, right);
    }
  }
  return each([&](Value a, Value b) { return apply(subtracts ? Op::fsub : Op::fadd, a, b); }, left, right);
}

std::optional<Values> compute_float(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const auto operand = [&](size_t index) { return context.floats(instruction[index]); };
  const auto binary = [&](Op op) {
    return each([&](Value a, Value b) { return apply(op, a, b); }, operand(0), operand(1));
  };
  const auto matrix = [&](size_t index, bool is_row) { return as_matrix(context, instruction[index], is_row); };
  switch (instruction.code) {
    case OpFNegate: return each([](Value a) { return -a; }, operand(0));
    case OpFAdd:
    case OpFSub: return sum_or_difference(context, instruction);
    case OpFMul: return binary(Op::fmul);
    case OpFDiv: return binary(Op::fdiv);
    case OpFRem: return each(maths::remainder, operand(0), operand(1));
    case OpFMod: return each(maths::modulo, operand(0), operand(1));
    case OpVectorTimesScalar:
    case OpMatrixTimesScalar: return maths::scale(operand(0), context.floats(instruction[1], 1)[0]);
    case OpDot:
    case OpVectorTimesMatrix:
    case OpMatrixTimesVector:
    case OpMatrixTimesMatrix: return matrix_product(matrix(0, true), matrix(1, false));
    case OpOuterProduct: return matrix_product(matrix(0, false), matrix(1, true));
    default: return std::nullopt;
  }
}

// A 32-bit denormal narrows to a 16-bit zero. GPUs flush it, so there it also equals that zero, and programs that check
// a 16-bit value against its source count on that.
Values compared(Context& context, Id operand, Id other) {
  const Values parts = context.floats(operand);
  const Instruction& source = context.module.definition(other);
  const bool meets_half = source.code == spv::Op::OpFConvert && context.object(source[0]).type->scalar == Type::i16;
  const bool flushes =
      meets_half && parts[0].type() == Type::f32 && !context.float_controls.of(Type::f32).must_keep_denormals;
  return flushes ? each(maths::flush_denormal, parts) : parts;
}

Value compare_floats(spv::Op code, Value a, Value b) {
  using enum spv::Op;
  switch (code) {
    case OpFOrdEqual: return equal(a, b);
    case OpFUnordNotEqual: return not_equal(a, b);
    case OpFOrdNotEqual: return (a < b) | (a > b);
    case OpFUnordEqual: return ~((a < b) | (a > b));
    case OpFOrdLessThan: return a < b;
    case OpFOrdGreaterThan: return a > b;
    case OpFOrdLessThanEqual: return a <= b;
    case OpFOrdGreaterThanEqual: return a >= b;
    case OpFUnordLessThan: return ~(a >= b);
    case OpFUnordGreaterThan: return ~(a <= b);
    case OpFUnordLessThanEqual: return ~(a > b);
    default: return ~(a < b);
  }
}

}  // namespace

bool translate_float(Context& context, const Instruction& instruction) {
  using enum spv::Op;
  const spv::Op code = instruction.code;
  if (code >= OpFOrdEqual && code <= OpFUnordGreaterThanEqual) {
    const Values left = compared(context, instruction[0], instruction[1]);
    const Values right = compared(context, instruction[1], instruction[0]);
    context.define(instruction, each([&](Value a, Value b) { return compare_floats(code, a, b); }, left, right));
  } else if (code == OpIsNan) {
    context.define(instruction, each(ir::is_nan, context.floats(instruction[0])));
  } else if (code == OpIsInf) {
    const auto is_infinite = [](Value a) { return equal(abs(a), std::numeric_limits<double>::infinity()); };
    context.define(instruction, each(is_infinite, context.floats(instruction[0])));
  } else if (code == OpTranspose) {
    const DataType& type = *context.object(instruction[0]).type;
    if (type.kind != Kind::matrix) refuse("%%%u is not a matrix", instruction[0]);
    context.define(instruction, maths::transpose({context.values(instruction[0]), type.element->length}).elements);
  } else if (std::optional<Values> parts = compute_float(context, instruction)) {
    context.define_floats(instruction, std::move(*parts));
  } else {
    return false;
  }
  return true;
}

}  // namespace tuff::spirv_jit::translate

// Floating-point arithmetic, comparisons, and products of vectors and matrices.
#include <algorithm>
#include <limits>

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

// A colour or a direction that is divided by one number shares the reciprocal, which stays within the 2.5 ULP that a
// division may lose. Pairs are mostly coordinates, where an exact quotient is worth more.
Values divide(const Values& dividends, const Values& divisors) {
  const Value first = divisors[0];
  const bool shares = divisors.size() >= 3 && first.builder->contracts && first.type() == Type::f32 &&
                      std::ranges::all_of(divisors, [&](Value divisor) { return divisor.node == first.node; });
  return each([&](Value a, Value b) { return shares ? a * (1 / b) : a / b; }, dividends, divisors);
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
    case OpFAdd: return binary(Op::fadd);
    case OpFSub: return binary(Op::fsub);
    case OpFMul: return binary(Op::fmul);
    case OpFDiv: return divide(operand(0), operand(1));
    case OpFRem: return each([](Value a, Value b) { return a - b * apply(Op::trunc, a / b); }, operand(0), operand(1));
    case OpFMod: return each([](Value a, Value b) { return a - b * floor(a / b); }, operand(0), operand(1));
    case OpVectorTimesScalar:
    case OpMatrixTimesScalar: return maths::scale(operand(0), context.floats(instruction[1], 1)[0]);
    case OpDot:
    case OpVectorTimesMatrix:
    case OpMatrixTimesVector:
    case OpMatrixTimesMatrix: return matrix_product(matrix(0, true), matrix(1, false));
    case OpOuterProduct: return matrix_product(matrix(0, false), matrix(1, true));
    case OpTranspose: return maths::transpose(matrix(0, false)).elements;
    default: return std::nullopt;
  }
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
    const Values left = context.floats(instruction[0]);
    const Values right = context.floats(instruction[1]);
    context.define(instruction, each([&](Value a, Value b) { return compare_floats(code, a, b); }, left, right));
  } else if (code == OpIsNan) {
    context.define(instruction, each(ir::is_nan, context.floats(instruction[0])));
  } else if (code == OpIsInf) {
    const auto is_infinite = [](Value a) { return equal(abs(a), std::numeric_limits<double>::infinity()); };
    context.define(instruction, each(is_infinite, context.floats(instruction[0])));
  } else if (std::optional<Values> parts = compute_float(context, instruction)) {
    context.define_floats(instruction, std::move(*parts));
  } else {
    return false;
  }
  return true;
}

}  // namespace tuff::spirv_jit::translate

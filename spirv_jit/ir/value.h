// Lets code that builds IR read like the arithmetic that it builds:
//
//   const Value fraction = x - floor(x);
//   return select(fraction < 0.5, fraction, 1 - fraction);
//
// A literal takes the type of the value beside it. On integers, `/`, `%`, `>>` and comparisons are unsigned. On
// floats, comparisons are false for a NaN, except `!=`.
#pragma once

#include <type_traits>

#include "spirv_jit/ir/builder.h"

namespace tuff::spirv_jit::ir {

struct Value {
  Builder* builder = nullptr;
  Node* node = nullptr;

  [[nodiscard]] Type type() const { return node->type; }
  [[nodiscard]] uint32_t bits() const { return bit_width(node->type); }
  [[nodiscard]] bool is_constant() const { return node->is_constant(); }
};

using Values = std::vector<Value>;

// A Value or a literal.
struct Operand {
  Operand(Value given) : value(given) {}
  template <class Number, class = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Operand(Number number) : real(static_cast<double>(number)) {
    if constexpr (std::is_integral_v<Number>) integer = static_cast<uint64_t>(number);
  }

  Value value;
  double real = 0;
  uint64_t integer = 0;
};

Value literal(Builder& builder, Type type, Operand number);
inline Value like(Value model, Operand number) { return literal(*model.builder, model.type(), number); }
Value make(Builder& builder, Op op, Type type, std::span<const Value> operands, uint64_t immediate = 0,
           uint32_t detail = 0);
Value make(Builder& builder, Op op, Type type, std::initializer_list<Value> operands = {}, uint64_t immediate = 0,
           uint32_t detail = 0);

Value apply(Op op, Value a);
Value apply(Op op, Operand a, Operand b);
Value convert(Op op, Value a, Type type);

Value operator+(Operand a, Operand b);
Value operator-(Operand a, Operand b);
Value operator*(Operand a, Operand b);
Value operator/(Operand a, Operand b);
Value operator<(Operand a, Operand b);
Value operator<=(Operand a, Operand b);
Value operator-(Value a);
Value equal(Operand a, Operand b);
Value not_equal(Operand a, Operand b);
inline Value operator>(Operand a, Operand b) { return b < a; }
inline Value operator>=(Operand a, Operand b) { return b <= a; }
inline Value operator%(Operand a, Operand b) { return apply(Op::urem, a, b); }
inline Value operator&(Operand a, Operand b) { return apply(Op::bit_and, a, b); }
inline Value operator|(Operand a, Operand b) { return apply(Op::bit_or, a, b); }
inline Value operator^(Operand a, Operand b) { return apply(Op::bit_xor, a, b); }
inline Value operator<<(Operand a, Operand b) { return apply(Op::shl, a, b); }
inline Value operator>>(Operand a, Operand b) { return apply(Op::lshr, a, b); }
inline Value operator~(Value a) { return a ^ -1; }
inline Value is_negative(Value integer) { return apply(Op::slt, integer, 0); }
inline Value is_nan(Value a) { return not_equal(a, a); }

Value select(Value condition, Operand if_true, Operand if_false);
Value min(Operand a, Operand b);
Value max(Operand a, Operand b);
inline Value clamp(Value x, Operand low, Operand high) { return min(max(x, low), high); }
inline Value abs(Value a) { return apply(Op::fabs, a); }
inline Value sqrt(Value a) { return apply(Op::sqrt, a); }
inline Value floor(Value a) { return apply(Op::floor, a); }
inline Value round_even(Value a) { return apply(Op::round_even, a); }
// Fused on every CPU that can.
Value multiply_add(Value a, Operand b, Operand c);
// Fused only if the instruction allows it. The operators never fuse.
Value product_plus(Value a, Value b, Value c);

inline Value bitcast(Value a, Type type) { return convert(Op::bitcast, a, type); }
inline Value bits_of(Value a) { return bitcast(a, integer_type(a.bits())); }
Value resize_unsigned(Value a, Type type);
Value resize_signed(Value a, Type type);
// The low part comes first.
Values split_bits(Value whole, Type part);
Value join_bits(std::span<const Value> parts, Type whole);

}  // namespace tuff::spirv_jit::ir

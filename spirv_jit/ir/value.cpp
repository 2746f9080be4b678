#include "spirv_jit/ir/value.h"

#include "spirv_jit/ir/fold.h"

namespace tuff::spirv_jit::ir {
namespace {

Value model_of(const Operand& a, const Operand& b) { return a.value.node != nullptr ? a.value : b.value; }

Value apply_by_type(Op for_integers, Op for_floats, const Operand& a, const Operand& b) {
  return apply(is_float(model_of(a, b).type()) ? for_floats : for_integers, a, b);
}

}  // namespace

Value literal(Builder& builder, Type type, Operand number) {
  if (number.value.node != nullptr) return number.value;
  return {&builder, builder.constant(type, is_float(type) ? float_bits(type, number.real) : number.integer)};
}

Value make(Builder& builder, Op op, Type type, std::span<const Value> operands, uint64_t immediate, uint32_t detail) {
  std::vector<Node*> nodes;
  nodes.reserve(operands.size());
  for (const Value& operand : operands) nodes.push_back(operand.node);
  return {&builder, builder.make(op, type, nodes, immediate, detail)};
}

Value make(Builder& builder, Op op, Type type, std::initializer_list<Value> operands, uint64_t immediate,
           uint32_t detail) {
  return make(builder, op, type, std::span(operands.begin(), operands.size()), immediate, detail);
}

Value convert(Op op, Value a, Type type) { return {a.builder, a.builder->make(op, type, {a.node})}; }

Value apply(Op op, Value a) { return convert(op, a, a.type()); }

Value apply(Op op, Operand a, Operand b) {
  const Value model = model_of(a, b);
  Builder& builder = *model.builder;
  Node* left = like(model, a).node;
  Node* right = like(model, b).node;
  if (builder.round_otherwise != nullptr && (op == Op::fadd || op == Op::fsub || op == Op::fmul))
    return {&builder, builder.round_otherwise(builder, op, left, right)};
  return {&builder, builder.make(op, traits(op).compares ? Type::boolean : model.type(), {left, right})};
}

Value operator+(Operand a, Operand b) { return apply_by_type(Op::add, Op::fadd, a, b); }
Value operator-(Operand a, Operand b) { return apply_by_type(Op::sub, Op::fsub, a, b); }
Value operator*(Operand a, Operand b) { return apply_by_type(Op::mul, Op::fmul, a, b); }
Value operator/(Operand a, Operand b) { return apply_by_type(Op::udiv, Op::fdiv, a, b); }
Value operator<(Operand a, Operand b) { return apply_by_type(Op::ult, Op::flt, a, b); }
Value operator<=(Operand a, Operand b) { return apply_by_type(Op::ule, Op::fle, a, b); }
Value operator-(Value a) { return is_float(a.type()) ? apply(Op::fneg, a) : 0 - a; }
Value equal(Operand a, Operand b) { return apply_by_type(Op::eq, Op::feq, a, b); }
Value not_equal(Operand a, Operand b) { return ~equal(a, b); }
Value min(Operand a, Operand b) { return apply_by_type(Op::umin, Op::fmin, a, b); }
Value max(Operand a, Operand b) { return apply_by_type(Op::umax, Op::fmax, a, b); }

Value select(Value condition, Operand if_true, Operand if_false) {
  const Value model = model_of(if_true, if_false);
  return {model.builder, model.builder->make(Op::select, model.type(),
                                             {condition.node, like(model, if_true).node, like(model, if_false).node})};
}

Value multiply_add(Value a, Operand b, Operand c) {
  if (!a.builder->machine().has_fma || a.builder->round_otherwise != nullptr) return a * b + c;
  return {a.builder, a.builder->make(Op::fma, a.type(), {a.node, like(a, b).node, like(a, c).node})};
}

Value product_plus(Value a, Value b, Value c) { return a.builder->may_fuse ? multiply_add(a, b, c) : a * b + c; }

Value resize_unsigned(Value a, Type type) {
  return convert(bit_width(type) < a.bits() ? Op::truncate : Op::zero_extend, a, type);
}

Value resize_signed(Value a, Type type) {
  return convert(bit_width(type) < a.bits() ? Op::truncate : Op::sign_extend, a, type);
}

Values split_bits(Value whole, Type part) {
  Values parts;
  const uint32_t width = bit_width(part);
  for (uint32_t shift = 0; shift < whole.bits(); shift += width) {
    parts.push_back(bitcast(resize_unsigned(bits_of(whole) >> shift, integer_type(width)), part));
  }
  return parts;
}

Value join_bits(std::span<const Value> parts, Type whole) {
  const Type integer = integer_type(bit_width(whole));
  Value joined = literal(*parts[0].builder, integer, 0);
  uint32_t shift = 0;
  for (const Value& part : parts) {
    joined = joined | resize_unsigned(bits_of(part), integer) << shift;
    shift += part.bits();
  }
  return bitcast(joined, whole);
}

}  // namespace tuff::spirv_jit::ir

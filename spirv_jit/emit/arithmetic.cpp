// Arithmetic, comparisons and conversions. No operand can make one of them trap or give poison.
#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {
namespace {

using ir::Op;
using ir::Type;

Ref emit_division(Lanes& lanes, const Node& node, Ref dividend, Ref divisor) {
  const bool is_signed = node.op == Op::sdiv || node.op == Op::srem;
  const bool wants_remainder = node.op == Op::urem || node.op == Op::srem;
  const uint64_t ones = ir::all_ones(node.type);
  Ref is_unsafe = lanes.compare(LLVMIntEQ, divisor, Code::zero_like(divisor));
  if (is_signed) {
    Ref by_minus_one = lanes.compare(LLVMIntEQ, divisor, Code::like(divisor, ones));
    if (LLVMIsNull(by_minus_one) == 0) {
      Ref is_lowest = lanes.compare(LLVMIntEQ, dividend, Code::like(dividend, ~(ones >> 1)));
      is_unsafe = lanes.bit_or(is_unsafe, lanes.bit_and(by_minus_one, is_lowest));
    }
  }
  if (LLVMIsNull(is_unsafe) == 0) divisor = lanes.select(is_unsafe, Code::like(divisor, 1), divisor);

  if (Code::length_of(dividend) == 0 || node.type == Type::i64 || node.operands[1]->is_constant()) {
    const LLVMOpcode opcode =
        is_signed ? (wants_remainder ? LLVMSRem : LLVMSDiv) : (wants_remainder ? LLVMURem : LLVMUDiv);
    return lanes.binary(opcode, dividend, divisor);
  }
  // No CPU divides vectors of integers, but a quotient of doubles truncates to the exact answer.
  const auto as_double = [&](Ref whole) {
    return lanes.cast(is_signed ? LLVMSIToFP : LLVMUIToFP, whole, lanes.scalar_type(Type::f64));
  };
  Ref real = lanes.binary(LLVMFDiv, as_double(dividend), as_double(divisor));
  Ref quotient = lanes.cast(is_signed ? LLVMFPToSI : LLVMFPToUI, real, lanes.scalar_type(node.type));
  return wants_remainder ? lanes.binary(LLVMSub, dividend, lanes.binary(LLVMMul, quotient, divisor)) : quotient;
}

Ref emit_unary(Lanes& lanes, const Node& node, Ref a) {
  const auto cast = [&](LLVMOpcode opcode) { return lanes.cast(opcode, a, lanes.scalar_type(node.type)); };
  switch (node.op) {
    case Op::popcount: return lanes.intrinsic("llvm.ctpop", {a});
    case Op::leading_zeros: return lanes.intrinsic("llvm.ctlz", {a, lanes.constant(Type::boolean, 0)});
    case Op::bit_reverse: return lanes.intrinsic("llvm.bitreverse", {a});
    case Op::fneg: return LLVMBuildFNeg(lanes.builder(), a, "");
    case Op::fabs: return lanes.intrinsic("llvm.fabs", {a});
    case Op::sqrt: return lanes.intrinsic("llvm.sqrt", {a});
    case Op::floor: return lanes.intrinsic("llvm.floor", {a});
    case Op::ceil: return lanes.intrinsic("llvm.ceil", {a});
    case Op::trunc: return lanes.intrinsic("llvm.trunc", {a});
    case Op::round_even: return lanes.intrinsic("llvm.roundeven", {a});
    case Op::zero_extend:
      return lanes.resize(node.operands[0]->type == Type::boolean ? lanes.to_condition(a) : a,
                          ir::bit_width(node.type));
    case Op::sign_extend: return cast(LLVMSExt);
    case Op::truncate: return cast(LLVMTrunc);
    case Op::float_resize: return cast(node.type == Type::f64 ? LLVMFPExt : LLVMFPTrunc);
    case Op::signed_to_float: return cast(LLVMSIToFP);
    case Op::unsigned_to_float: return cast(LLVMUIToFP);
    case Op::float_to_signed: return cast(LLVMFPToSI);
    case Op::float_to_unsigned: return cast(LLVMFPToUI);
    case Op::from_half:
      return lanes.cast(LLVMFPExt, lanes.cast(LLVMBitCast, a, lanes.half_type()), lanes.scalar_type(node.type));
    case Op::to_half:
      return lanes.cast(LLVMBitCast, lanes.cast(LLVMFPTrunc, a, lanes.half_type()), lanes.scalar_type(node.type));
    default: return cast(LLVMBitCast);
  }
}

}  // namespace

Ref emit_binary(Lanes& lanes, const Node& node, Ref a, Ref b) {
  const auto shift = [&](LLVMOpcode opcode) {
    return lanes.binary(opcode, a, lanes.bit_and(b, Code::like(b, ir::bit_width(node.type) - 1)));
  };
  const auto integers = [&](LLVMIntPredicate predicate) { return lanes.to_mask(lanes.compare(predicate, a, b)); };
  const auto floats = [&](LLVMRealPredicate predicate) { return LLVMBuildFCmp(lanes.builder(), predicate, a, b, ""); };
  switch (node.op) {
    case Op::add: return lanes.add(a, b);
    case Op::sub: return lanes.binary(LLVMSub, a, b);
    case Op::mul: return lanes.binary(LLVMMul, a, b);
    case Op::shl: return shift(LLVMShl);
    case Op::lshr: return shift(LLVMLShr);
    case Op::ashr: return shift(LLVMAShr);
    case Op::umin: return lanes.intrinsic("llvm.umin", {a, b});
    case Op::umax: return lanes.intrinsic("llvm.umax", {a, b});
    case Op::smin: return lanes.intrinsic("llvm.smin", {a, b});
    case Op::smax: return lanes.intrinsic("llvm.smax", {a, b});
    case Op::bit_and: return lanes.bit_and(a, b);
    case Op::bit_or: return lanes.bit_or(a, b);
    case Op::bit_xor: return lanes.binary(LLVMXor, a, b);
    case Op::eq: return integers(LLVMIntEQ);
    case Op::ne: return integers(LLVMIntNE);
    case Op::ult: return integers(LLVMIntULT);
    case Op::ule: return integers(LLVMIntULE);
    case Op::slt: return integers(LLVMIntSLT);
    case Op::sle: return integers(LLVMIntSLE);
    case Op::fadd: return lanes.binary(LLVMFAdd, a, b);
    case Op::fsub: return lanes.binary(LLVMFSub, a, b);
    case Op::fmul: return lanes.binary(LLVMFMul, a, b);
    case Op::fdiv: return lanes.binary(LLVMFDiv, a, b);
    case Op::fmin: return lanes.select(floats(LLVMRealOLT), a, b);
    case Op::fmax: return lanes.select(floats(LLVMRealOGT), a, b);
    case Op::feq: return lanes.to_mask(floats(LLVMRealOEQ));
    case Op::flt: return lanes.to_mask(floats(LLVMRealOLT));
    case Op::fle: return lanes.to_mask(floats(LLVMRealOLE));
    default: return emit_division(lanes, node, a, b);
  }
}

Ref emit_arithmetic(Lanes& lanes, const Node& node) {
  std::array<Ref, 3> operands{};
  for (size_t index = 0; index < node.operands.size(); ++index)
    operands[index] = lanes.value_for(node.operands[index], node);
  if (node.op == Op::select) return lanes.blend(operands[0], operands[1], operands[2]);
  if (node.op == Op::fma) return lanes.intrinsic("llvm.fma", {operands[0], operands[1], operands[2]});
  return node.operands.size() == 1 ? emit_unary(lanes, node, operands[0])
                                   : emit_binary(lanes, node, operands[0], operands[1]);
}

}  // namespace tuff::spirv_jit::emit

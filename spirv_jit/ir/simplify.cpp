#include "spirv_jit/ir/simplify.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "spirv_jit/ir/fold.h"

namespace tuff::spirv_jit::ir {
namespace {

// The reciprocal of a power of two is exact, so the product is the same number.
Node* divide_by_constant(Builder& builder, const Node& node) {
  const Node* divisor = node.operands[1];
  if (!divisor->is_constant()) return nullptr;
  const double value = float_value(node.type, divisor->immediate);
  int exponent = 0;
  if (std::fabs(std::frexp(value, &exponent)) != 0.5 || std::abs(exponent) > 100) return nullptr;
  return builder.make(Op::fmul, node.type,
                      {node.operands[0], builder.constant(node.type, float_bits(node.type, 1 / value))});
}

// An upper bound on a 32-bit word that a glance can give, which is enough for the indices within a workgroup.
uint64_t quick_bound(const Node* node, int depth = 0) {
  constexpr uint64_t any = 0xFFFF'FFFF;
  if (node->is_constant()) return node->immediate;
  if (node->op == Op::lane_in_group || node->op == Op::call_index) return node->immediate;
  if (node->op == Op::group_start) return 64;
  if (depth > 6 || node->operands.size() != 2 || !is_integer_arithmetic(node->op)) return any;
  const uint64_t a = quick_bound(node->operands[0], depth + 1);
  const uint64_t b = quick_bound(node->operands[1], depth + 1);
  switch (node->op) {
    case Op::add: return std::min(a + b, any);
    case Op::mul: return std::min(a * b, any);
    case Op::bit_and: return std::min(a, b);
    case Op::bit_xor: return std::bit_ceil(std::max(a, b) + 1) - 1;
    case Op::lshr:
    case Op::udiv:
    case Op::urem: return a;
    default: return any;
  }
}

bool is_never_negative(const Node* node) { return node->type == Type::i32 && quick_bound(node) >> 31 == 0; }

Node* simplify_integer(Builder& builder, const Node& node) {
  Node* left = node.operands[0];
  Node* right = node.operands[1];
  if (left->is_constant() && traits(node.op).commutes) return builder.make(node.op, node.type, {right, left});
  if (left == right && (node.op == Op::umax || node.op == Op::umin)) return left;
  if (!right->is_constant()) return nullptr;

  const Type type = left->type;
  const uint64_t bits = right->immediate;
  const auto with = [&](Op op, Node* operand, uint64_t value) {
    return builder.make(op, type, {operand, builder.constant(type, value)});
  };
  const bool left_has_constant = left->operands.size() == 2 && left->operands[1]->is_constant();
  switch (node.op) {
    case Op::add:
      if (left->op == Op::add && left_has_constant) {
        return with(Op::add, left->operands[0], left->operands[1]->immediate + bits);
      }
      return bits == 0 ? left : nullptr;
    case Op::sub: return with(Op::add, left, 0 - bits);
    case Op::mul:
      // Constants move outwards, so that neighbouring array elements share their scaled index.
      if (left->op == Op::add && left_has_constant) {
        return with(Op::add, with(Op::mul, left->operands[0], bits), left->operands[1]->immediate * bits);
      }
      return bits == 0 ? right : bits == 1 ? left : nullptr;
    case Op::sdiv:
    case Op::srem:
      return is_never_negative(left) && is_never_negative(right)
                 ? with(node.op == Op::sdiv ? Op::udiv : Op::urem, left, bits)
                 : nullptr;
    case Op::slt: return bits == 0 && is_never_negative(left) ? builder.constant(Type::boolean, 0) : nullptr;
    case Op::udiv: return std::has_single_bit(bits) ? with(Op::lshr, left, std::countr_zero(bits)) : nullptr;
    case Op::urem: return std::has_single_bit(bits) ? with(Op::bit_and, left, bits - 1) : nullptr;
    case Op::umax: return bits == 0 ? left : nullptr;
    case Op::bit_and: return bits == 0 ? right : bits == all_ones(type) ? left : nullptr;
    case Op::bit_or: return bits == 0 ? left : bits == all_ones(type) ? right : nullptr;
    case Op::bit_xor:
      if (left->op == Op::bit_xor && left_has_constant) {
        return with(Op::bit_xor, left->operands[0], left->operands[1]->immediate ^ bits);
      }
      return bits == 0 ? left : nullptr;
    case Op::shl:
    case Op::lshr:
    case Op::ashr: return bits == 0 ? left : nullptr;
    default: return nullptr;
  }
}

Node* simplify_select(Builder& builder, const Node& node) {
  Node* condition = node.operands[0];
  Node* if_true = node.operands[1];
  Node* if_false = node.operands[2];
  if (condition->is_constant()) return condition->immediate != 0 ? if_true : if_false;
  if (if_true == if_false) return if_true;
  if (condition->op == Op::bit_xor && condition->operands[1]->is_constant(1)) {
    return builder.make(Op::select, node.type, {condition->operands[0], if_false, if_true});
  }
  return nullptr;
}

}  // namespace

Node* simplify(Builder& builder, const Node& node) {
  Node* first = node.operands[0];
  switch (node.op) {
    case Op::select: return simplify_select(builder, node);
    case Op::fdiv: return divide_by_constant(builder, node);
    case Op::fneg: return first->op == Op::fneg ? first->operands[0] : nullptr;
    case Op::bitcast:
      if (first->op == Op::bitcast) return builder.make(Op::bitcast, node.type, {first->operands[0]});
      [[fallthrough]];
    case Op::zero_extend:
    case Op::sign_extend:
    case Op::truncate:
    case Op::float_resize: return first->type == node.type ? first : nullptr;
    default:
      return is_integer_arithmetic(node.op) && node.operands.size() == 2 ? simplify_integer(builder, node) : nullptr;
  }
}

}  // namespace tuff::spirv_jit::ir

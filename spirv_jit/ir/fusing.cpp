#include "spirv_jit/ir/fusing.h"

namespace tuff::spirv_jit::ir {
namespace {

const Node* without_sign(const Node* node) { return node->op == Op::fneg ? node->operands[0] : node; }

bool is_rounded_to_whole(const Node* node) {
  const Op op = node->op;
  if (op == Op::signed_to_float || op == Op::unsigned_to_float) {
    // A conversion to an integer ends in the selection that saturates it.
    const Node* whole = node->operands[0];
    if (whole->op == Op::select) whole = whole->operands[2];
    return whole->op == Op::float_to_signed || whole->op == Op::float_to_unsigned;
  }
  return op == Op::floor || op == Op::ceil || op == Op::trunc || op == Op::round_even;
}

// Programs count on these sums cancelling, which they do only if both terms are rounded alike: a * b - b * a,
// p - floor(p) for a product p, and x - y * floor(x / y).
bool may_cancel(const Node* a, const Node* b, const Node* c) {
  return c->op == Op::fmul || is_rounded_to_whole(a) || is_rounded_to_whole(b) || is_rounded_to_whole(c);
}

}  // namespace

Node* add_product(Builder& builder, Node* a, Node* b, Node* c) {
  const Type type = a->type;
  if (!may_cancel(without_sign(a), without_sign(b), without_sign(c))) return builder.make(Op::fma, type, {a, b, c});
  const bool subtracts_product = a->op == Op::fneg;
  Node* product = builder.make(Op::fmul, type, {subtracts_product ? a->operands[0] : a, b});
  if (subtracts_product) return builder.make(Op::fsub, type, {c, product});
  return c->op == Op::fneg ? builder.make(Op::fsub, type, {product, c->operands[0]})
                           : builder.make(Op::fadd, type, {product, c});
}

}  // namespace tuff::spirv_jit::ir

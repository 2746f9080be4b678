#include "spirv_jit/ir/builder.h"

#include <llvm/ADT/DenseSet.h>

#include <algorithm>
#include <utility>

#include "spirv_jit/ir/fold.h"
#include "spirv_jit/ir/simplify.h"
#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit::ir {
namespace {

void require_operand(bool holds, const Node* operand, const char* wanted) {
  if (!holds) refuse("an operand is %s where %s is needed", type_name(operand->type), wanted);
}

// All arithmetic passes through here, so a module with wrong types can never become invalid LLVM IR.
void check_arithmetic(const Node& node) {
  const Op op = node.op;
  const Node* first = node.operands[0];
  const size_t compared = op == Op::select ? 1 : 0;
  for (const Node* operand : node.operands.subspan(compared)) {
    require_operand(operand->type == node.operands[compared]->type, operand, type_name(node.operands[compared]->type));
  }
  using Numbers = OpTraits::Numbers;
  const bool takes_boolean = traits(op).takes == Numbers::integers_or_booleans;
  if (op == Op::select) {
    require_operand(first->type == Type::boolean, first, "a Boolean");
  } else if (op == Op::bitcast) {
    require_operand(bit_width(first->type) == bit_width(node.type), first, type_name(node.type));
  } else if (takes_floats(op)) {
    require_operand(is_float(first->type), first, "a float");
  } else {
    require_operand(is_integer(first->type) || (takes_boolean && first->type == Type::boolean), first, "an integer");
  }
  if (!is_conversion(op) || op == Op::bitcast) return;
  const bool gives_float = traits(op).converts_to == Numbers::floats;
  if (gives_float ? !is_float(node.type) : !is_integer(node.type)) refuse("it cannot give %s", type_name(node.type));
}

bool is_bundle(const Node* node) { return node->op == Op::scope && node->target->dissolved_into != nullptr; }

void adopt(Scope* scope, Node* node) {
  node->home = scope;
  if (node->op == Op::scope) node->target->parent = scope;
  scope->body.push_back(node);
}

// Moves the body of `from` to the end of `to`, which may be the same scope, and opens the bundles in it.
void unbundle(Scope* from, Scope* to) {
  for (Node* node : std::exchange(from->body, {})) is_bundle(node) ? unbundle(node->target, to) : adopt(to, node);
}

uint32_t hash_of(const Node& node) {
  constexpr uint64_t multiplier = 0x9E3779B97F4A7C15;
  uint64_t hash =
      (node.immediate * multiplier + (static_cast<uint64_t>(node.op) << 8 | uint64_t(node.type))) * multiplier;
  for (const Node* operand : node.operands) hash = (hash ^ operand->id) * multiplier;
  return hash ^ (hash >> 32);
}

// It carries its hash, so that probing and growing the table read no nodes, which a long shader has out of the cache.
struct KnownValue {
  uint32_t id;
  uint32_t hash;
};

struct WantedValue {
  const Function& function;
  const Node& pattern;
  uint32_t hash;
};

// NOLINTBEGIN(readability-identifier-naming): LLVM chooses these names.
struct SameValue {
  static KnownValue getEmptyKey() { return {~0U, 0}; }
  static KnownValue getTombstoneKey() { return {~1U, 0}; }
  static unsigned getHashValue(KnownValue known) { return known.hash; }
  static unsigned getHashValue(const WantedValue& wanted) { return wanted.hash; }
  static bool isEqual(KnownValue a, KnownValue b) { return a.id == b.id; }
  static bool isEqual(const WantedValue& wanted, KnownValue known) {
    if (known.hash != wanted.hash || known.id >= getTombstoneKey().id) return false;
    const Node& a = wanted.pattern;
    const Node& b = wanted.function.nodes[known.id];
    return a.op == b.op && a.type == b.type && a.immediate == b.immediate && a.detail == b.detail &&
           std::ranges::equal(a.operands, b.operands);
  }
};
// NOLINTEND(readability-identifier-naming)

}  // namespace

void check_operation_count(size_t count) {
  if (count > max_operations) refuse_unsupported("the shader has more than %u operations", max_operations);
}

void check_nesting(uint32_t depth) {
  if (depth >= max_nesting) refuse_unsupported("constructs, cases and calls are nested more than %u deep", max_nesting);
}

struct Builder::KnownValues : llvm::DenseSet<KnownValue, SameValue> {};

Builder::Builder(Function& function)
    : function_(function), current_(&function.root()), known_(std::make_unique<KnownValues>()) {}

Builder::~Builder() = default;

Node* Builder::allocate(const Node& pattern, Scope* home) {
  check_operation_count(function_.nodes.size() + 1);
  Node& node = function_.nodes.emplace_back(pattern);
  node.id = function_.nodes.size() - 1;
  node.home = home;
  if (!pattern.operands.empty()) {
    void* memory = function_.operand_memory.allocate(pattern.operands.size_bytes(), alignof(Node*));
    node.operands = {static_cast<Node**>(memory), pattern.operands.size()};
    std::ranges::copy(pattern.operands, node.operands.begin());
  }
  return &node;
}

Scope* Builder::place_for(const Node& pure) const {
  Scope* deepest = &function_.root();
  if (pure.operands.empty()) return deepest;
  for (const Node* operand : pure.operands) {
    Scope* home = home_of(operand);
    if (!home->is_open) return current_;  // promote() carries such an operand out of its scope.
    if (home->depth > deepest->depth) deepest = home;
  }
  if (places_early) return deepest;
  if (current_->parent == nullptr) return current_;
  for (const Scope* loop : open_loops_) {
    if (loop->depth > deepest->depth) return loop->parent;
  }
  return current_;
}

Node* Builder::make(Op op, Type type, std::span<Node* const> operands, uint64_t immediate, uint32_t detail) {
  ++work_done_;
  Node pattern{.op = op, .type = type, .detail = detail, .immediate = immediate};
  pattern.operands = {const_cast<Node**>(operands.data()), operands.size()};
  if (is_arithmetic(op)) {
    check_arithmetic(pattern);
    if (const std::optional<uint64_t> bits = fold(pattern)) return constant(type, *bits);
    if (Node* simpler = simplify(*this, pattern)) return simpler;
  }
  if (!is_pure(op)) {
    Node* node = allocate(pattern, current_);
    if (reachable_) current_->body.push_back(node);
    return node;
  }

  const uint32_t hash = hash_of(pattern);
  if (const auto found = known_->find_as(WantedValue{function_, pattern, hash}); found != known_->end()) {
    // During at_start, the deeper scopes are open but come later.
    Node* known = &function_.nodes[found->id];
    if (const Scope* home = home_of(known); home->is_open && home->depth <= current_->depth) return known;
    known_->erase(found);
  }
  // An open scope joins its parent's body only when it closes, so this lands in front of it.
  Scope* home = place_for(pattern);
  Node* node = allocate(pattern, home);
  if (reachable_ || home != current_ || home->parent == nullptr) home->body.push_back(node);
  known_->insert({node->id, hash});
  return node;
}

Scope* Builder::open(bool is_loop) {
  check_nesting(current_->depth);
  Scope& scope = function_.scopes.emplace_back();
  scope.id = function_.scopes.size() - 1;
  scope.depth = current_->depth + 1;
  scope.is_loop = is_loop;
  scope.parent = current_;
  if (is_loop) open_loops_.push_back(&scope);
  return current_ = &scope;
}

void Builder::close() {
  Scope* scope = current_;
  bool dissolves = false;
  if (scope->is_loop) {
    open_loops_.pop_back();
    scope->repeats = reachable_;
    dissolves = !scope->repeats && scope->phis.empty();
    reachable_ = false;
  } else {
    exit(scope);
    reachable_ = !scope->exits.empty();
    if (scope->exits.size() == 1 && scope->exits[0] == scope->body.back()) {
      scope->body.pop_back();
      scope->exits.clear();
    }
    dissolves = scope->exits.empty();
  }

  current_ = scope->parent;
  scope->is_open = false;
  if (dissolves) return dissolve(scope);
  if (!bundles_.empty()) unbundle(scope, scope);
  current_->body.push_back(allocate({.op = Op::scope, .target = scope}, current_));
}

// A long body moves out as one bundle until it reaches a scope that stays. Otherwise deep calls would move it once for
// each level.
void Builder::dissolve(Scope* scope) {
  constexpr size_t most_moved = 32;
  scope->dissolved_into = current_;
  if (current_->parent == nullptr) return unbundle(scope, current_);
  std::vector<Node*> moved = std::exchange(scope->body, {});
  if (moved.size() > most_moved) {
    // The last node stays in sight, because it may be the parent's one exit.
    scope->body = std::exchange(moved, {&bundles_.emplace_back(Node{.op = Op::scope, .target = scope}), moved.back()});
    scope->body.pop_back();
  }
  for (Node* node : moved) adopt(current_, node);
}

bool Builder::exit(Scope* block) {
  if (always_ == nullptr) always_ = constant(Type::boolean, 1);
  return exit_if(always_, block);
}

bool Builder::exit_if(Node* condition, Scope* block) {
  require_operand(condition->type == Type::boolean, condition, "a Boolean");
  if (!reachable_ || condition->is_constant(0)) return false;
  Node* node = make(Op::exit, Type::none, {condition}, block->exits.size());
  node->target = block;
  block->exits.push_back(node);
  reachable_ = !condition->is_constant();
  return true;
}

Node* Builder::add_phi(Scope* scope, Type type, std::span<Node* const> operands) {
  Node pattern{.op = Op::phi, .type = type, .target = scope};
  pattern.operands = {const_cast<Node**>(operands.data()), operands.size()};
  return scope->phis.emplace_back(allocate(pattern, scope->is_loop ? scope : scope->parent));
}

}  // namespace tuff::spirv_jit::ir

#include "spirv_jit/analyse/value_range.h"

#include <algorithm>
#include <bit>
#include "base/abi/inspection.h"

namespace tuff::spirv_jit::analyse {
namespace {

// An unrolled loop has many such.
bool is_repeated(const ir::Node& inspection, std::vector<const ir::Node*>& told) {
  constexpr size_t most_remembered = 64;
  const auto kind = static_cast<base::Inspection>(inspection.detail);
  if (kind != base::Inspection::shared_read && kind != base::Inspection::outside_array) {
    if (kind >= base::Inspection::call_starts) told.clear();
    return false;
  }
  const bool is_known = std::ranges::any_of(told, [&](const ir::Node* each) {
    return each->detail == inspection.detail && each->immediate == inspection.immediate &&
           std::ranges::equal(each->operands, inspection.operands);
  });
  if (!is_known && told.size() < most_remembered) told.push_back(&inspection);
  return is_known;
}

using ir::Node;
using ir::Op;
using ir::Scope;

constexpr uint64_t any_word = 0xFFFF'FFFF;
constexpr uint64_t largest_signed = 0x7FFF'FFFF;
constexpr uint64_t longest_short_loop = 4096;

class RangeSolver {
 public:
  RangeSolver(const ir::Function& function, const Uniformity& uniformity)
      : uniformity_(uniformity),
        result_{std::vector<bool>(function.nodes.size()), std::vector<bool>(function.nodes.size()),
                std::vector<bool>(function.scopes.size())},
        highest_(function.nodes.size(), any_word),
        facts_(function.scopes.size()) {
    visit(function.root());
  }

  Ranges take() { return std::move(result_); }

 private:
  // Past a uniform exit, `value` is at most `highest`.
  struct Fact {
    const Node* value = nullptr;
    uint64_t highest = 0;
    bool is_signed = false;
  };

  [[nodiscard]] uint64_t highest(const Node* node) const {
    return node->is_constant() ? std::min(node->immediate, any_word) : highest_[node->id];
  }

  [[nodiscard]] Fact fact_after(const Node& exit) const {
    const Node* condition = exit.operands[0];
    const bool is_negated = condition->op == Op::bit_xor && condition->operands[1]->is_constant(1);
    const Node* test = is_negated ? condition->operands[0] : condition;
    const bool is_signed = test->op == Op::slt || test->op == Op::sle;
    if (!is_signed && test->op != Op::ult && test->op != Op::ule) return {};
    const Node* value = test->operands[is_negated ? 0 : 1];
    const Node* bound = test->operands[is_negated ? 1 : 0];
    if (value->type != ir::Type::i32 || !uniformity_.is_uniform(value) || !bound->is_constant()) return {};
    const bool is_strict = (test->op == Op::ult || test->op == Op::slt) == is_negated;
    const uint64_t most = bound->immediate - (is_strict ? 1 : 0);
    return most > largest_signed ? Fact{} : Fact{value, most, is_signed};
  }

  // A counter that starts at a constant, rises by a constant, and is tested against a constant before anything else can
  // leave the iteration, never becomes negative.
  void find_counter(const Scope& loop) {
    const Node* first = nullptr;
    bool has_inner_loop = false;
    for_each_node(loop, [&](const Node& node) {
      if (node.op == Op::exit && first == nullptr) first = &node;
      has_inner_loop |= node.op == Op::scope && node.target->is_loop;
    });
    if (first == nullptr || first->target->id > loop.id) return;
    const Fact fact = fact_after(*first);
    if (fact.value == nullptr || fact.value->op != Op::phi || fact.value->target != &loop) return;
    const Node* start = fact.value->operands[0];
    const Node* next = fact.value->operands[1];
    if (fact.highest > longest_short_loop || highest(start) > longest_short_loop || next->op != Op::add ||
        next->operands[0] != fact.value || !next->operands[1]->is_constant() || next->operands[1]->immediate == 0 ||
        next->operands[1]->immediate > longest_short_loop) {
      return;
    }
    highest_[fact.value->id] = std::max(highest(start), fact.highest + next->operands[1]->immediate);
    result_.is_short[loop.id] = !has_inner_loop;
  }

  [[nodiscard]] uint64_t highest_of(const Node& node) const {
    if (node.op == Op::lane_in_group || node.op == Op::call_index) return node.immediate - 1;
    if (node.op == Op::group_start) return uniformity_.lanes - node.immediate;
    if (node.op == Op::select) return std::max(highest(node.operands[1]), highest(node.operands[2]));
    if (node.operands.size() != 2) return any_word;
    const uint64_t a = highest(node.operands[0]);
    const uint64_t b = highest(node.operands[1]);
    const bool by_constant = node.operands[1]->is_constant() && b != 0;
    switch (node.op) {
      case Op::add: return a + b;
      case Op::mul: return a * b;
      case Op::shl: return b < 32 ? a << b : any_word;
      case Op::lshr: return by_constant ? a >> b % 32 : a;
      case Op::udiv: return by_constant ? a / b : a;
      case Op::urem: return std::min(a, b - (b != 0 ? 1 : 0));
      case Op::bit_or:
      case Op::bit_xor: return std::bit_ceil(std::max(a, b) + 1) - 1;
      case Op::umin:
      case Op::bit_and: return std::min(a, b);
      default: return any_word;
    }
  }

  void visit(const Scope& scope) {
    if (scope.is_loop) find_counter(scope);
    std::vector<const Node*> told;  // Inspections that it would be idle to repeat.
    for (const Node* node : scope.body) {
      if (traits(node->op).placement == ir::OpTraits::Placement::effect && node->op != Op::inspect) told.clear();
      if (node->op == Op::scope) {
        visit(*node->target);
      } else if (node->op == Op::exit) {
        learn(*node);
      } else if (node->op == Op::load || node->op == Op::load_constant || node->op == Op::store ||
                 node->op == Op::atomic) {
        const Node* limit = node->operands[1];
        result_.is_in_bounds[node->id] = limit->is_constant() && highest(node->operands[2]) < limit->immediate;
      } else if (node->op == Op::inspect) {
        const Node* test = node->operands[0];
        result_.is_in_bounds[node->id] = test->op == Op::ule && test->operands[0]->type == ir::Type::i32 &&
                                         test->operands[0]->is_constant() &&
                                         highest(test->operands[1]) < test->operands[0]->immediate;
        if (!result_.is_in_bounds[node->id]) result_.is_in_bounds[node->id] = is_repeated(*node, told);
      } else if (node->type == ir::Type::i32) {
        highest_[node->id] = std::min(highest_of(*node), any_word);
        result_.cannot_wrap[node->id] = node->op == Op::add && highest_[node->id] < any_word;
      }
    }
    for (auto fact = facts_[scope.id].rbegin(); fact != facts_[scope.id].rend(); ++fact)
      highest_[fact->value->id] = fact->highest;
  }

  // The fact holds as far as the exit dominates, which is at least to the end of the scope that it stands in.
  void learn(const Node& exit) {
    const Fact fact = fact_after(exit);
    if (fact.value == nullptr || (fact.is_signed && highest(fact.value) > largest_signed)) return;
    facts_[exit.home->id].push_back({fact.value, highest(fact.value)});
    highest_[fact.value->id] = std::min(highest(fact.value), fact.highest);
  }

  const Uniformity& uniformity_;
  Ranges result_;
  std::vector<uint64_t> highest_;
  std::vector<std::vector<Fact>> facts_;  // For each scope, the bounds to put back at its end.
};

}  // namespace

Ranges find_ranges(const ir::Function& function, const Uniformity& uniformity) {
  return RangeSolver(function, uniformity).take();
}

}  // namespace tuff::spirv_jit::analyse

#include "spirv_jit/ir/unroll.h"

#include <algorithm>
#include <optional>
#include <unordered_set>

#include "spirv_jit/ir/fold.h"

namespace tuff::spirv_jit::ir {
namespace {

constexpr uint32_t most_unrolled_iterations = 64;
// The operations that one loop may come to, by the reason for unrolling it.
constexpr uint32_t most_for_local_arrays = 1536;
constexpr uint32_t most_when_asked = 768;
constexpr uint32_t most_for_saved_work = 384;
// For all the loops of a function together.
constexpr uint64_t most_growth = 16384;

// The value of an expression of constants and one loop counter.
std::optional<uint64_t> value_with(const Node* node, const Node* counter, uint64_t count, int depth = 0) {
  if (node == counter) return count;
  if (node->is_constant()) return node->immediate;
  if (!is_integer_arithmetic(node->op) || node->operands.size() != 2 || depth > 3) return std::nullopt;
  const std::optional<uint64_t> left = value_with(node->operands[0], counter, count, depth + 1);
  const std::optional<uint64_t> right = value_with(node->operands[1], counter, count, depth + 1);
  if (!left || !right) return std::nullopt;
  return evaluate(*node, *left, *right);
}

// How often the body starts, or zero if that is not a small constant. A wrong guess only peels in vain.
uint32_t iteration_count(const Scope& loop) {
  std::vector<const Node*> conditions;
  for_each_node(loop, [&](const Node& node) {
    if (node.op == Op::exit && node.target->id < loop.id && !node.operands[0]->is_constant()) {
      conditions.push_back(node.operands[0]);
    }
  });
  for (const Node* counter : loop.phis) {
    if (!counter->operands[0]->is_constant() || !is_integer(counter->type)) continue;
    std::optional<uint64_t> count = counter->operands[0]->immediate;
    for (uint32_t iteration = 1; count && iteration <= most_unrolled_iterations + 1; ++iteration) {
      const auto leaves = [&](const Node* condition) { return value_with(condition, counter, *count) == 1; };
      if (std::ranges::any_of(conditions, leaves)) return iteration;
      count = value_with(counter->operands[1], counter, *count);
    }
  }
  return 0;
}

struct BodySize {
  uint32_t kept = 0;
  uint32_t folded = 0;  // What becomes constant once the counters of this loop and those around it are.
  bool has_inner_loop = false;
  bool has_checks = false;
};

BodySize size_of_body(const Scope& loop) {
  std::unordered_set<const Node*> foldable;
  const auto folds = [&](const Node* node) {
    const bool is_counter =
        node->op == Op::phi && node->target->is_loop && is_integer(node->type) && node->operands[0]->is_constant();
    return node->is_constant() || is_counter || foldable.contains(node);
  };
  BodySize size;
  for_each_node(loop, [&](const Node& node) {
    size.has_inner_loop |= node.op == Op::scope && node.target->is_loop;
    size.has_checks |= node.op == Op::inspect;
    const bool can_fold = is_arithmetic(node.op) || node.op == Op::load_table || node.op == Op::exit;
    if (can_fold && std::ranges::all_of(node.operands, folds)) {
      foldable.insert(&node);
      ++size.folded;
    } else if (node.op == Op::add && std::ranges::any_of(node.operands, folds)) {
      ++size.folded;  // An offset that joins an address.
    } else if (node.op != Op::scope && node.op != Op::inspect && node.op != Op::load_local &&
               node.op != Op::store_local) {
      size.kept += node.op == Op::store || node.op == Op::exit ? 4 : traits(node.op).cost;
    }
  });
  return size;
}

uint32_t most_operations(const Scope& source, bool indexes_locals, const BodySize& size) {
  // Unrolled, most checks of a local array fold away.
  if (indexes_locals) return most_for_local_arrays * (size.has_checks ? 3 : 1);
  if (source.unrolling == Unrolling::asked) return most_when_asked;
  const bool saves_work = source.unrolling != Unrolling::forbidden && 2 * size.folded >= size.kept;
  return saves_work ? most_for_saved_work : 0;
}

}  // namespace

bool plan_unrolling(const Promoted& promoted, PromotionPlan& plan) {
  bool changed = false;
  for (const Scope& loop : promoted.function->scopes) {
    if (loop.origin == nullptr || plan.peeled[loop.origin->id] != 0) continue;
    const BodySize size = size_of_body(loop);
    const uint32_t iterations = size.has_inner_loop ? 0 : iteration_count(loop);
    if (iterations == 0) continue;
    const uint32_t operations = (iterations - 1) * size.kept;
    if (operations > most_operations(*loop.origin, promoted.loop_indexes_locals[loop.origin->id], size)) continue;
    if (plan.growth + operations > most_growth) continue;
    plan.growth += operations - std::min(operations, size.kept);
    plan.peeled[loop.origin->id] = iterations;
    changed = true;
  }
  return changed;
}

}  // namespace tuff::spirv_jit::ir

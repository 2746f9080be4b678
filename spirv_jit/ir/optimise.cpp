#include "spirv_jit/ir/optimise.h"

#include <algorithm>
#include <bit>

#include "spirv_jit/ir/fold.h"
#include "spirv_jit/ir/promote.h"

namespace tuff::spirv_jit::ir {
namespace {

// An indexed access to registers is a chain of selects, which beats memory only while it is short.
constexpr uint32_t longest_select_chain = 4;
constexpr uint32_t most_scalars_in_registers = 1024;
constexpr uint32_t most_scalars_in_table = 16384;
constexpr uint32_t most_unrolled_iterations = 32;
constexpr uint32_t most_unrolled_operations = 768;
constexpr int most_rounds = 5;

// Small variables start in registers, and so do those that only ever hold constants, which become tables.
std::vector<bool> first_choice_of_registers(const Function& function) {
  std::vector<uint32_t> limits(function.variables.size(), most_scalars_in_table);
  for_each_node(function.root(), [&](const Node& node) {
    if (node.op != Op::store_local && node.op != Op::load_local) return;
    const auto access = std::bit_cast<LocalAccess>(node.immediate);
    uint32_t& limit = limits[access.variable];
    if (node.op == Op::store_local && !node.operands[1]->is_constant()) {
      limit = std::min(limit, most_scalars_in_registers);
    }
    if (node.op == Op::store_local && access.count > 64) limit = 0;
  });
  std::vector<bool> in_registers;
  for (size_t index = 0; index < limits.size(); ++index) {
    in_registers.push_back(function.variables[index].size() <= limits[index]);
  }
  return in_registers;
}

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

// Unrolling costs compile time, so it is kept for where it pays most: making the indices of local arrays constant.
bool plan_unrolling(const Promoted& promoted, PromotionPlan& plan) {
  bool changed = false;
  for (const Scope& loop : promoted.function->scopes) {
    if (loop.origin == nullptr || !promoted.loop_indexes_locals[loop.origin->id]) continue;
    if (plan.peeled[loop.origin->id] != 0) continue;
    uint32_t size = 0;
    bool has_inner_loop = false;
    for_each_node(loop, [&](const Node& node) {
      ++size;
      has_inner_loop |= node.op == Op::scope && node.target->is_loop;
    });
    const uint32_t iterations = has_inner_loop ? 0 : iteration_count(loop);
    if (iterations == 0 || (iterations - 1) * size > most_unrolled_operations) continue;
    plan.peeled[loop.origin->id] = iterations;
    changed = true;
  }
  return changed;
}

bool plan_memory(const Promoted& promoted, PromotionPlan& plan) {
  bool changed = false;
  for (size_t variable = 0; variable < plan.in_registers.size(); ++variable) {
    if (!plan.in_registers[variable] || promoted.widest_choice[variable] <= longest_select_chain) continue;
    plan.in_registers[variable] = false;
    changed = true;
  }
  return changed;
}

}  // namespace

void remove_unused(Function& function) {
  std::vector<bool> used(function.nodes.size());
  std::vector<const Node*> pending;
  const auto use = [&](const Node* node) {
    if (!used[node->id]) pending.push_back(node);
    used[node->id] = true;
  };
  for_each_node(function.root(), [&](const Node& node) {
    if (has_effect(node.op)) use(&node);
  });
  while (!pending.empty()) {
    const Node* node = pending.back();
    pending.pop_back();
    for (const Node* operand : node->operands) use(operand);
  }
  for (Scope& scope : function.scopes) {
    std::erase_if(scope.body, [&](const Node* node) { return !used[node->id]; });
    std::erase_if(scope.phis, [&](const Node* node) { return !used[node->id]; });
  }
}

std::unique_ptr<Function> optimise(const Function& translated, bool unrolls) {
  PromotionPlan plan{first_choice_of_registers(translated), std::vector<uint32_t>(translated.scopes.size())};
  const auto run = [&] {
    Promoted promoted = promote(translated, plan);
    remove_unused(*promoted.function);
    return promoted;
  };
  Promoted promoted = run();
  for (int round = 1; unrolls && round < most_rounds && plan_unrolling(promoted, plan); ++round) promoted = run();
  if (plan_memory(promoted, plan)) promoted = run();
  return std::move(promoted.function);
}

}  // namespace tuff::spirv_jit::ir

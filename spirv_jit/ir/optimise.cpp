#include "spirv_jit/ir/optimise.h"

#include <algorithm>
#include <bit>

#include "spirv_jit/ir/unroll.h"

namespace tuff::spirv_jit::ir {
namespace {

constexpr uint32_t most_scalars_in_registers = 1024;
constexpr uint32_t most_scalars_in_table = 16384;
constexpr uint32_t most_indexed_scalars = 256;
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
    if (node.op == Op::store_local && access.count > most_indexed_scalars) limit = 0;
  });
  std::vector<bool> in_registers;
  for (size_t index = 0; index < limits.size(); ++index) {
    in_registers.push_back(function.variables[index].size() <= limits[index]);
  }
  return in_registers;
}

bool plan_memory(const Promoted& promoted, PromotionPlan& plan) {
  bool changed = false;
  for (size_t variable = 0; variable < plan.in_registers.size(); ++variable) {
    if (!plan.in_registers[variable] || !promoted.needs_memory[variable]) continue;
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
  while (plan_memory(promoted, plan)) promoted = run();
  plan.kept = std::move(promoted.kept);
  std::erase_if(plan.kept, [](const auto& slot) { return !slot.second; });
  if (!plan.kept.empty()) promoted = run();
  return std::move(promoted.function);
}

}  // namespace tuff::spirv_jit::ir

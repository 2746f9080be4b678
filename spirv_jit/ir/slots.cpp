#include "spirv_jit/ir/slots.h"

#include <algorithm>
#include <bit>

#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit::ir {
namespace {

class SlotFinder {
 public:
  SlotFinder(const Function& function, const std::vector<bool>& in_registers)
      : is_open_(function.scopes.size()), position_of_(function.nodes.size()) {
    slots_.of_node.assign(function.nodes.size(), no_slot);
    slots_.changed_in.resize(function.scopes.size());
    for (size_t variable = 0; variable < function.variables.size(); ++variable) {
      slots_.of_variable.push_back(in_registers[variable] ? slots_.types.size() : no_slot);
      if (!in_registers[variable]) continue;
      for (const Type type : function.variables[variable]) add_slot(type);
    }
    measure_lifetimes(function.root());
    position_ = 0;
    collect_changes(function.root());
  }

  Slots take() { return std::move(slots_); }

 private:
  // From the first access to the last. Every variable is cleared where it is declared, so nothing in a slot survives
  // from one run of a scope around its lifetime to the next.
  struct Lifetime {
    uint32_t first = ~0U;
    uint32_t last = 0;
  };

  uint32_t add_slot(Type type) {
    slots_.types.push_back(type);
    lifetimes_.emplace_back();
    return slots_.types.size() - 1;
  }

  void touch(uint32_t slot, uint32_t position) {
    Lifetime& lifetime = lifetimes_[slot];
    lifetime = {std::min(lifetime.first, position), std::max(lifetime.last, position)};
  }

  template <class Visit>
  void for_each_accessed_slot(const Node& node, const Visit& visit) {
    if (node.op != Op::load_local && node.op != Op::store_local && node.op != Op::clear_local) return;
    const auto access = std::bit_cast<LocalAccess>(node.immediate);
    const uint32_t base = slots_.of_variable[access.variable];
    if (base == no_slot) return;
    spend(access.count);
    for (uint32_t index = 0; index < access.count; ++index) visit(base + access.first + index);
  }

  void spend(size_t steps) {
    constexpr size_t budget = size_t{32} << 20;
    if ((steps_ += steps) > budget) refuse_unsupported("the shader has too many variables in too many branches");
  }

  void measure_lifetimes(const Scope& scope) {
    is_open_[scope.id] = true;
    for (const Node* node : scope.body) {
      position_of_[node->id] = ++position_;
      for (const Node* operand : node->operands) {
        if (is_open_[home_of(operand)->id]) continue;
        uint32_t& slot = slots_.of_node[operand->id];
        if (slot == no_slot) slot = add_slot(operand->type);
        touch(slot, position_of_[operand->id]);
        touch(slot, position_);
      }
      for_each_accessed_slot(*node, [&](uint32_t slot) { touch(slot, position_); });
      if (node->op == Op::scope) measure_lifetimes(*node->target);
    }
    is_open_[scope.id] = false;
  }

  void collect_changes(const Scope& scope) {
    std::vector<uint32_t>& changed = slots_.changed_in[scope.id];
    const uint32_t start = position_;
    for (const Node* node : scope.body) {
      ++position_;
      if (slots_.of_node[node->id] != no_slot) changed.push_back(slots_.of_node[node->id]);
      if (node->op != Op::load_local) for_each_accessed_slot(*node, [&](uint32_t slot) { changed.push_back(slot); });
      if (node->op == Op::scope) {
        collect_changes(*node->target);
        const std::vector<uint32_t>& inner = slots_.changed_in[node->target->id];
        changed.insert(changed.end(), inner.begin(), inner.end());
      }
    }
    std::erase_if(changed,
                  [&](uint32_t slot) { return lifetimes_[slot].first > start && lifetimes_[slot].last <= position_; });
    std::ranges::sort(changed);
    changed.erase(std::unique(changed.begin(), changed.end()), changed.end());
    spend(changed.size() * (scope.exits.size() + 1));
  }

  Slots slots_;
  std::vector<Lifetime> lifetimes_;
  std::vector<bool> is_open_;
  std::vector<uint32_t> position_of_;
  uint32_t position_ = 0;
  size_t steps_ = 0;
};

}  // namespace

Slots find_slots(const Function& function, const std::vector<bool>& in_registers) {
  return SlotFinder(function, in_registers).take();
}

}  // namespace tuff::spirv_jit::ir

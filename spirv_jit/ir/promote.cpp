#include "spirv_jit/ir/promote.h"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

#include "spirv_jit/ir/builder.h"
#include "spirv_jit/ir/fusing.h"
#include "spirv_jit/ir/memory_states.h"
#include "spirv_jit/ir/slots.h"

namespace tuff::spirv_jit::ir {
namespace {

// An indexed access to registers is a chain of selects, which beats memory only while it is short.
constexpr uint32_t longest_select_chain = 4;

// An index is `remainder` plus a multiple of `step`. A step of zero makes it a constant.
struct Progression {
  uint64_t step = 1;
  uint64_t remainder = 0;
};

Progression progression_of(const Node* index, int depth = 0) {
  if (index->is_constant()) return {0, index->immediate};
  if (index->op == Op::mul && index->operands[1]->is_constant()) return {index->operands[1]->immediate, 0};
  if (index->op != Op::add || depth > 6) return {};
  const Progression left = progression_of(index->operands[0], depth + 1);
  const Progression right = progression_of(index->operands[1], depth + 1);
  const int64_t step = std::max<int64_t>(std::gcd(left.step, right.step), 1);
  const int64_t remainder = static_cast<int32_t>(left.remainder + right.remainder) % step;
  return {static_cast<uint64_t>(step), static_cast<uint64_t>(remainder < 0 ? remainder + step : remainder)};
}

class Promoter {
 public:
  Promoter(const Function& source, const PromotionPlan& plan)
      : plan_(plan),
        slots_(find_slots(source, plan.in_registers)),
        result_{std::make_unique<Function>(source.machine), std::vector<bool>(source.variables.size()),
                std::vector<bool>(source.scopes.size())},
        builder_(*result_.function),
        memory_(source, builder_),
        copies_(source.nodes.size()),
        blocks_(source.scopes.size()),
        values_(slots_.types.size()) {
    result_.function->is_subroutine = source.is_subroutine;
    result_.function->variables = source.variables;
    result_.function->tables = source.tables;
    copy_body(source.root());
  }

  Promoted take() { return std::move(result_); }

 private:
  struct OpenBlock {
    Scope* copy = nullptr;
    std::vector<Node*> arrivals;  // The values of the block's changed slots, for one exit after another.
  };

  Node* undefined(Type type) { return builder_.make(Op::undefined, type, {}); }

  Node* usable(Node* value, Type type) { return value != nullptr && home_of(value)->is_open ? value : undefined(type); }

  Node* read(uint32_t slot) { return usable(values_[slot], slots_.types[slot]); }

  Node* copy_of(const Node* node) {
    const uint32_t slot = slots_.of_node[node->id];
    return slot != no_slot ? read(slot) : usable(copies_[node->id], node->type);
  }

  void copy_body(const Scope& scope) {
    for (const Node* node : scope.body) {
      if (!builder_.reachable()) return;
      if (node->op == Op::scope) {
        node->target->is_loop ? copy_loop(*node->target) : copy_block(*node->target);
      } else if (node->op == Op::exit) {
        copy_exit(*node);
      } else {
        Node* copy = copies_[node->id] = copy_operation(*node);
        if (copy != nullptr) memory_.note(copy);
        if (slots_.of_node[node->id] != no_slot) values_[slots_.of_node[node->id]] = copy;
      }
    }
  }

  void copy_exit(const Node& exit) {
    OpenBlock& block = blocks_[exit.target->id];
    if (!builder_.exit_if(copy_of(exit.operands[0]), block.copy)) return;
    for (const uint32_t slot : slots_.changed_in[exit.target->id]) block.arrivals.push_back(read(slot));
  }

  void copy_block(const Scope& source) {
    OpenBlock& block = blocks_[source.id] = {builder_.open_block()};
    copy_body(source);
    builder_.close();
    memory_.note_scope(source);

    const std::vector<uint32_t>& changed = slots_.changed_in[source.id];
    std::vector<Node*> operands;
    for (size_t index = 0; index < changed.size() && builder_.reachable(); ++index) {
      operands.clear();
      for (size_t at = index; at < block.arrivals.size(); at += changed.size()) operands.push_back(block.arrivals[at]);
      const bool agree = std::ranges::all_of(operands, [&](const Node* value) { return value == operands[0]; });
      const bool needs_phi = !agree || !home_of(operands[0])->is_open;
      values_[changed[index]] = needs_phi ? builder_.add_phi(block.copy, operands[0]->type, operands) : operands[0];
    }
    block = {};
  }

  void copy_loop(const Scope& source) {
    source_loops_.push_back(&source);
    for (uint32_t count = 0; count < plan_.peeled[source.id] && builder_.reachable(); ++count) copy_body(source);
    if (builder_.reachable()) {
      std::vector<uint32_t> changed = slots_.changed_in[source.id];
      std::erase_if(changed, [&](uint32_t slot) { return plan_.kept.contains({source.id, slot}); });
      Scope* loop = builder_.open_loop();
      loop->origin = &source;
      memory_.note_scope(source);
      for (const uint32_t slot : changed) {
        values_[slot] = builder_.add_phi(loop, slots_.types[slot], std::array{read(slot), read(slot)});
      }
      copy_body(source);
      for (size_t index = 0; index < changed.size() && builder_.reachable(); ++index) {
        Node* phi = loop->phis[index];
        phi->operands[1] = read(changed[index]);
        result_.kept.try_emplace({source.id, changed[index]}, true).first->second &= phi->operands[1] == phi;
      }
      builder_.close();
    }
    source_loops_.pop_back();
  }

  Node* copy_operation(const Node& node) {
    operands_.clear();
    for (const Node* operand : node.operands) operands_.push_back(copy_of(operand));
    if (node.op == Op::output && operands_[0]->op == Op::undefined) return nullptr;
    if (node.op == Op::load_local || node.op == Op::store_local || node.op == Op::clear_local) return copy_local(node);
    if (node.op == Op::load) return memory_.load(node, operands_);
    if (node.op == Op::product_plus) return add_product(builder_, operands_[0], operands_[1], operands_[2]);
    return builder_.make(node.op, node.type, operands_, node.immediate, node.detail);
  }

  // The indices that an access can use.
  static std::vector<uint32_t> choices(const Node* index, LocalAccess access, std::span<const Type> types, Type type) {
    std::vector<uint32_t> result;
    const Progression progression = progression_of(index);
    for (uint64_t at = progression.remainder; at < access.count; at += progression.step) {
      if (types[access.first + at] == type) result.push_back(at);
      if (progression.step == 0) break;
    }
    return result;
  }

  Node* copy_local(const Node& node) {
    const auto access = std::bit_cast<LocalAccess>(node.immediate);
    const bool in_registers = plan_.in_registers[access.variable];
    const uint32_t first = slots_.of_variable[access.variable] + access.first;
    if (node.op == Op::clear_local) {
      if (!in_registers) return builder_.make(node.op, node.type, {}, node.immediate);
      std::fill_n(values_.begin() + first, access.count, nullptr);
      return nullptr;
    }

    Node* index = operands_[0];
    Node* stored = node.op == Op::store_local ? operands_[1] : nullptr;
    const std::vector<uint32_t> indices = choices(index, access, result_.function->variables[access.variable],
                                                  stored != nullptr ? stored->type : node.type);
    if (!index->is_constant()) {
      if (in_registers && stored == nullptr) {
        if (Node* element = read_table(index, first, access.count, indices, node.type)) return element;
      }
      for (const Scope* loop : source_loops_) result_.loop_indexes_locals[loop->id] = true;
    }
    if (indices.size() > longest_select_chain) result_.needs_memory[access.variable] = true;
    if (!in_registers || indices.size() > longest_select_chain) {
      // No element may pass for a constant afterwards, or a read of it would pass for that of a table.
      if (in_registers && stored != nullptr) {
        for (const uint32_t at : indices) values_[first + at] = builder_.make(Op::parameter, stored->type, {});
      }
      return builder_.make(node.op, node.type, operands_, node.immediate);
    }

    Node* loaded = stored != nullptr ? nullptr : undefined(node.type);
    for (const uint32_t at : indices) {
      Node* chosen = builder_.make(Op::eq, Type::boolean, {index, builder_.constant(Type::i32, at)});
      if (stored != nullptr) {
        values_[first + at] = choose(chosen, stored, read(first + at));
      } else {
        loaded = choose(chosen, read(first + at), loaded);
      }
    }
    return loaded;
  }

  Node* choose(Node* condition, Node* if_true, Node* if_false) {
    if (condition->is_constant(1)) return if_true;  // Folding would turn an undefined value into a plain zero.
    return builder_.make(Op::select, if_true->type, {condition, if_true, if_false});
  }

  Node* read_table(Node* index, uint32_t first, uint32_t count, std::span<const uint32_t> indices, Type type) {
    if (type == Type::boolean) return nullptr;
    std::vector<uint64_t> table(count + 1);  // The last entry is the zero that an index out of bounds reads.
    for (uint32_t at = 0; at < count; ++at) {
      const Node* value = read(first + at);
      if (value->is_constant() && value->type == type) table[at] = value->immediate;
    }
    if (!std::ranges::all_of(indices, [&](uint32_t at) { return read(first + at)->is_constant(); })) return nullptr;
    std::vector<std::vector<uint64_t>>& tables = result_.function->tables;
    const size_t number = std::ranges::find(tables, table) - tables.begin();
    if (number == tables.size()) tables.push_back(std::move(table));
    Node* bounded = builder_.make(Op::umin, Type::i32, {index, builder_.constant(Type::i32, count)});
    return builder_.make(Op::load_table, type, {bounded}, number);
  }

  const PromotionPlan& plan_;
  const Slots slots_;
  Promoted result_;
  Builder builder_;
  MemoryStates memory_;
  std::vector<Node*> copies_;
  std::vector<OpenBlock> blocks_;
  std::vector<Node*> values_;
  std::vector<Node*> operands_;
  std::vector<const Scope*> source_loops_;
};

}  // namespace

Promoted promote(const Function& source, const PromotionPlan& plan) { return Promoter(source, plan).take(); }

}  // namespace tuff::spirv_jit::ir

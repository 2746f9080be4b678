#include "spirv_jit/ir/preamble.h"

#include <algorithm>
#include <bit>
#include <cstddef>
#include <unordered_map>

#include "base/abi/shader_abi.h"
#include "base/values/integer_math.h"
#include "spirv_jit/ir/builder.h"
#include "spirv_jit/ir/effects.h"
#include "spirv_jit/ir/optimise.h"

namespace tuff::spirv_jit::ir {
namespace {

// The two pointers of an Invocation that stay as they are for as long as its prepared values count.
bool loads_lasting_pointer(const Node& node) {
  if (node.op != Op::load_host) return false;
  const Node* address = node.operands[0];
  uint64_t offset_bytes = 0;
  if (address->op == Op::add && address->operands[1]->is_constant()) {
    offset_bytes = address->operands[1]->immediate;
    address = address->operands[0];
  }
  return address->op == Op::invocation &&
         (offset_bytes == offsetof(base::Invocation, tables) || offset_bytes == offsetof(base::Invocation, bindings));
}

class PreambleWriter {
 public:
  PreambleWriter(Function& preamble, Effects effects) : builder_(preamble), effects_(effects) {}

  void take_from(Function& function) {
    source_ = &function;
    copies_.assign(function.nodes.size(), nullptr);
    std::vector<Node*> wanted;
    const auto want_operands = [&](const Node& user) {
      for (Node* operand : user.operands) {
        if (copies_[operand->id] != nullptr && !operand->is_constant()) wanted.push_back(operand);
      }
    };
    for_each_node(function.root(), [&](const Node& node) {
      if (lasts(node)) {
        copies_[node.id] = copy(node);
      } else {
        want_operands(node);
      }
    });
    for (const Scope& scope : function.scopes) {
      for (const Node* phi : scope.phis) want_operands(*phi);
    }
    for (Node* node : wanted) prepare(*node);
    remove_unused(function);
  }

  [[nodiscard]] bool is_empty() const { return offsets_.empty(); }

 private:
  static std::span<Node*> values_used_by(const Node& node) {
    return node.op == Op::load_constant ? node.operands.first(3) : node.operands;
  }

  [[nodiscard]] bool lasts_in_memory(const Node& load) const {
    const bool is_uniform_buffer = std::bit_cast<MemoryAccess>(load.immediate).is_uniform_buffer != 0;
    const Effects needed = is_uniform_buffer ? stores_to_device | orders_memory : changes_device_memory;
    return (effects_ & needed) != needed;
  }

  [[nodiscard]] bool lasts(const Node& node) const {
    if (node.is_constant() || loads_lasting_pointer(node)) return true;
    const bool reads_changing_memory =
        node.op == Op::load_constant && node.operands.size() > 3 && !lasts_in_memory(node);
    const bool computes = is_arithmetic(node.op) || node.op == Op::part || traits(node.op).reads_memory;
    return is_pure(node.op) && computes && !reads_changing_memory &&
           std::ranges::all_of(values_used_by(node),
                               [&](const Node* operand) { return copies_[operand->id] != nullptr; });
  }

  // The address of a lasting pointer is copied with it.
  Node* copy(const Node& node) {
    std::vector<Node*> operands;
    for (const Node* operand : values_used_by(node))
      operands.push_back(copies_[operand->id] != nullptr ? copies_[operand->id] : copy(*operand));
    uint64_t immediate = node.immediate;
    if (node.op == Op::load_table) {
      builder_.function().tables.push_back(source_->tables[immediate]);
      immediate = builder_.function().tables.size() - 1;
    }
    return builder_.make(node.op, node.type, operands, immediate, node.detail);
  }

  // Once the block is full, the rest are computed where they were.
  void prepare(Node& node) {
    if (node.op == Op::prepared || loads_lasting_pointer(node)) return;
    Node* value = copies_[node.id];
    if (!offsets_.contains(value)) {
      const uint32_t size_bytes = std::max(bit_width(node.type) / 8, 1U);
      const uint32_t offset = base::align_up(used_bytes_, size_bytes);
      if (offset + size_bytes > base::prepared_bytes) return;
      used_bytes_ = offset + size_bytes;
      offsets_[value] = offset;
      builder_.make(Op::result, Type::none, {value}, offset);
    }
    node = {.op = Op::prepared, .type = node.type, .id = node.id, .immediate = offsets_[value], .home = node.home};
  }

  Builder builder_;
  Effects effects_;  // Of the whole shader.
  const Function* source_ = nullptr;
  std::vector<Node*> copies_;  // For each node of the source that lasts.
  std::unordered_map<const Node*, uint32_t> offsets_;
  uint32_t used_bytes_ = 0;
};

}  // namespace

void split_off_preamble(Program& program) {
  auto preamble = std::make_unique<Function>(program.entry->machine);
  PreambleWriter writer(*preamble, effects_of(program.entry->root()));
  for_each_function(program, [&](Function& function) { writer.take_from(function); });
  if (writer.is_empty()) return;
  remove_unused(*preamble);
  program.preamble = std::move(preamble);
}

}  // namespace tuff::spirv_jit::ir

#include "spirv_jit/ir/memory_states.h"

#include <bit>

namespace tuff::spirv_jit::ir {
namespace {

constexpr uint8_t device_memory = 1;
constexpr uint8_t all_memory = 3;

MemoryAccess access_of(const Node& node) { return std::bit_cast<MemoryAccess>(node.immediate); }

}  // namespace

MemoryStates::MemoryStates(const Function& source, Builder& builder)
    : builder_(builder), changed_in_(source.scopes.size()) {
  survey(source.root());
  set(all_memory, builder.make(Op::memory_state, Type::none, {}));
}

// What acquires counts as a change, since it makes the stores of other invocations visible.
MemoryStates::Kinds MemoryStates::changed_by(const Node& node) {
  switch (node.op) {
    case Op::store: return 1 << access_of(node).is_shared;
    case Op::image_write: return device_memory;
    case Op::load: return access_of(node).is_volatile != 0 ? all_memory : 0;
    case Op::atomic:
    case Op::barrier:
    case Op::fence: return all_memory;
    default: return 0;
  }
}

MemoryStates::Kinds MemoryStates::survey(const Scope& scope) {
  Kinds kinds = 0;
  for (const Node* node : scope.body) kinds |= node->op == Op::scope ? survey(*node->target) : changed_by(*node);
  return changed_in_[scope.id] = kinds;
}

void MemoryStates::set(Kinds kinds, Node* state) {
  for (size_t kind = 0; kind < kind_count; ++kind) {
    if ((kinds >> kind & 1) != 0) states_[kind] = state;
  }
}

void MemoryStates::note(Node* copy) { set(changed_by(*copy), copy); }

void MemoryStates::note_scope(const Scope& source) {
  if (changed_in_[source.id] != 0) set(changed_in_[source.id], builder_.make(Op::memory_state, Type::none, {}));
}

Node* MemoryStates::load(const Node& source, std::span<Node* const> operands) {
  const MemoryAccess access = access_of(source);
  if (access.is_fresh != 0) return builder_.make(Op::load, source.type, operands, source.immediate);
  return builder_.make(Op::load_constant, source.type,
                       {operands[0], operands[1], operands[2], states_[access.is_shared]}, source.immediate);
}

}  // namespace tuff::spirv_jit::ir

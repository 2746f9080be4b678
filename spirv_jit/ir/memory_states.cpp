#include "spirv_jit/ir/memory_states.h"

#include <bit>

namespace tuff::spirv_jit::ir {

MemoryStates::MemoryStates(const Function& source, Builder& builder)
    : builder_(builder), effects_in_(source.scopes.size()) {
  survey(source.root());
  device_state_ = shared_state_ = builder.make(Op::memory_state, Type::none, {});
  has_stored_ = source.is_subroutine;
  if (has_stored_) uniform_state_ = device_state_;
}

Effects MemoryStates::survey(const Scope& scope) {
  Effects effects = 0;
  for (const Node* node : scope.body) effects |= node->op == Op::scope ? survey(*node->target) : effects_of(*node);
  return effects_in_[scope.id] = effects;
}

void MemoryStates::set(Effects effects, Node* state) {
  if ((effects & changes_device_memory) != 0) device_state_ = state;
  if ((effects & changes_shared_memory) != 0) shared_state_ = state;
  has_stored_ = has_stored_ || (effects & stores_to_device) != 0;
  if (has_stored_ && (effects & orders_memory) != 0) uniform_state_ = state;
}

void MemoryStates::note(Node* copy) { set(effects_of(*copy), copy); }

void MemoryStates::note_scope(const Scope& source) {
  if (effects_in_[source.id] != 0) set(effects_in_[source.id], builder_.make(Op::memory_state, Type::none, {}));
}

Node* MemoryStates::load(const Node& source, std::span<Node* const> operands) {
  const auto access = std::bit_cast<MemoryAccess>(source.immediate);
  if (access.is_fresh != 0) return builder_.make(Op::load, source.type, operands, source.immediate);
  Node* state = access.is_shared != 0 ? shared_state_ : access.is_uniform_buffer != 0 ? uniform_state_ : device_state_;
  if (state == nullptr) return builder_.make(Op::load_constant, source.type, operands, source.immediate);
  return builder_.make(Op::load_constant, source.type, {operands[0], operands[1], operands[2], state},
                       source.immediate);
}

}  // namespace tuff::spirv_jit::ir

// Lets promote() share and hoist loads. A load becomes a pure value with one more operand: the last node before it
// that may have changed what it reads. Any two buffers may alias, so all storage buffers are one kind of memory.
// A uniform buffer shows a store only after a barrier, as it does on a GPU, and so in most shaders never changes.
#pragma once

#include "spirv_jit/ir/builder.h"
#include "spirv_jit/ir/effects.h"

namespace tuff::spirv_jit::ir {

class MemoryStates {
 public:
  // `builder` makes the copy of `source`.
  MemoryStates(const Function& source, Builder& builder);

  // Tell it of each node that has been copied, and of the start of each loop's copy and the end of each block's.
  void note(Node* copy);
  void note_scope(const Scope& source);

  // The copy of a `load`, from the copies of its operands.
  Node* load(const Node& source, std::span<Node* const> operands);

 private:
  Effects survey(const Scope& scope);
  void set(Effects effects, Node* state);

  Builder& builder_;
  std::vector<Effects> effects_in_;  // For each scope of the source.
  Node* device_state_ = nullptr;
  Node* shared_state_ = nullptr;
  Node* uniform_state_ = nullptr;  // Null for as long as no store can show.
  bool has_stored_ = false;
};

}  // namespace tuff::spirv_jit::ir

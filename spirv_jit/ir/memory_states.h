// Lets promote() share and hoist loads. A load becomes a pure value with one more operand: the last node before it
// that may have changed what it reads. Any two buffers may alias, so there are only two kinds of memory.
#pragma once

#include <array>

#include "spirv_jit/ir/builder.h"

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
  static constexpr size_t kind_count = 2;  // Indexed by MemoryAccess::is_shared.
  using Kinds = uint8_t;

  static Kinds changed_by(const Node& node);
  Kinds survey(const Scope& scope);
  void set(Kinds kinds, Node* state);

  Builder& builder_;
  std::vector<Kinds> changed_in_;  // For each scope of the source.
  std::array<Node*, kind_count> states_{};
};

}  // namespace tuff::spirv_jit::ir

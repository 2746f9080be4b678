// Products of cooperative matrices. The factors go to memory, from where a multiply-add takes a number for all its
// lanes at no cost, and the sums stay in registers, as many at a time as the CPU has.
#pragma once

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {

class MatrixProducts {
 public:
  explicit MatrixProducts(Lanes& lanes);

  // A scalar of a factor is stored as soon as it is there, so that it need not be kept in a register until the product.
  void note_defined(const Node& node);
  void emit(const Node& product);

 private:
  // Products with no branch or wait between them share the memory of a factor.
  struct Factor {
    std::span<Node* const> scalars;
    size_t offset_bytes;
    std::vector<bool> is_stored;
  };

  void plan(const ir::Scope& scope);
  void store(Factor& factor, size_t index);
  Ref stored(Factor& factor);

  Lanes& lanes_;
  std::deque<Factor> factors_;
  std::unordered_map<const Node*, std::array<Factor*, 2>> factors_of_;
  std::unordered_map<const Node*, std::vector<std::pair<Factor*, size_t>>> places_of_;
  size_t memory_bytes_ = 0;
  Ref memory_ = nullptr;
};

}  // namespace tuff::spirv_jit::emit

// What loads, stores and atomics have in common: where each lane's bytes are, and whether they are in bounds. The shape
// of the offset picks the code. A regular access has one check for each group of lanes, made on scalars.
#pragma once

#include "spirv_jit/emit/lanes.h"

namespace tuff::spirv_jit::emit {

class Access {
 public:
  Access(Lanes& lanes, const Node& node, ir::Type type);

 protected:
  [[nodiscard]] bool is_regular() const { return shape_.group > 1; }
  [[nodiscard]] bool has_one_region() const { return lanes_.is_uniform(base_) && lanes_.is_uniform(limit_); }
  [[nodiscard]] uint32_t size_bytes() const { return count_ * element_bytes_; }
  Ref component(Ref pointer, uint32_t index) { return lanes_.at(pointer, size_t{index} * element_bytes_); }
  Ref region() { return lanes_.to_pointer(lanes_.value(base_)); }

  Ref is_below(Ref offset, Ref limit);
  // A regular access makes them from its leaders, so that its rare paths keep no vector alive in the common one.
  Ref offsets();
  Ref is_in_bounds(Ref offsets) { return is_below(offsets, lanes_.vector(limit_)); }
  // Whether accesses at `first` and up to `span_bytes` after it are in bounds.
  Ref reaches(Ref first, uint32_t span_bytes);
  // Lanes that are not `chosen` get `elsewhere`. The result is in scratch memory.
  Lanes::Spilled spill_addresses(Ref offsets, Ref chosen, Ref elsewhere);
  Ref pointer_from(const Lanes::Spilled& addresses, Ref lane) {
    return lanes_.to_pointer(lanes_.lane_of(addresses, lane));
  }

  // Visits every lane in order. Addresses are loaded several ahead, because a CPU that does not speculate past stores
  // would otherwise wait for each before it loaded the next.
  void for_each_address(const std::function<Ref(Ref)>& pointer_of, const std::function<void(uint32_t, Ref)>& visit);

  // For a regular access. A pointer is only for where all_in_bounds() holds.
  Ref all_in_bounds();
  Ref pointer_in(uint32_t lane);
  // For one that uses all the bytes between its lanes.
  void prefetch_ahead();

  Lanes& lanes_;
  const Node* base_;
  const Node* limit_;
  const Node* offset_;
  TypeRef element_;
  uint32_t element_bytes_;
  uint32_t count_;
  bool is_shared_;
  analyse::Shape shape_;
  bool is_proven_;
};

}  // namespace tuff::spirv_jit::emit

// The rays of up to four calls on their way through one top-level structure, until each ends or meets a candidate.
//
// Rays that point the same way start as a packet, in which one child or triangle is tested against them all
// (packets.h). The others, and a packet that has thinned out, go singly, with one ray against eight children or
// triangles (single_rays.h). Both visit a node's children in the order that it stores for the ray's octant, with the
// same arithmetic, so a ray's result does not depend on which way it goes or on its neighbours.
#pragma once

#include "ray/kernels/hit.h"
#include "ray/kernels/table.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

// Sixteen bits for each call.
using Rays = uint64_t;
TUFF_INLINE uint32_t lanes_of(Rays rays, uint32_t call) { return rays >> base::lane_count * call & all_lanes; }
TUFF_INLINE Rays rays_of(uint32_t lanes, uint32_t call) { return Rays{lanes} << base::lane_count * call; }

enum Level : uint32_t { top, bottom };

// Each level holds its end mark, and seven children of each node on the way down.
inline constexpr uint32_t stack_limit = 2 * (1 + (node_width - 1) * max_depth + 1);

TUFF_INLINE void prefetch(const Tree& tree, uint32_t primitive_bytes, Link link) {
  // As numbers, because the link has not been checked.
  const uintptr_t node = reinterpret_cast<uintptr_t>(tree.nodes) + uintptr_t{index_of(link)} * sizeof(Node);
  const uintptr_t leaf = reinterpret_cast<uintptr_t>(tree.primitives) + uintptr_t{index_of(link)} * primitive_bytes;
  const uintptr_t is_leaf = -static_cast<uintptr_t>(count_of(link) != 0);
  const auto* start = reinterpret_cast<const char*>(node ^ ((node ^ leaf) & is_leaf));
  TUFF_UNROLL for (size_t offset = 0; offset < sizeof(Node); offset += 64) __builtin_prefetch(start + offset);
}

template <class Visit>
TUFF_INLINE void for_each_bit(uint64_t bits, const Visit& visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<uint32_t>(std::countr_zero(bits)));
}

template <class T>
TUFF_INLINE void store_where(base::LaneWords& row, const Mask16& chosen, const Lanes<T>& value) {
  store(&row, select(chosen, as<uint32_t>(value), load_words(row)));
}

// An instance that rays can go into.
struct Instance {
  InstanceFacts facts;
  const base::Transform* world_to_object;
  const Tree* tree;         // Until the next one is opened.
  uint32_t skipping_flags;  // A ray with any of these does not go in.
};

class Batch {
 public:
  Batch(const base::Invocation& invocation, base::RayCall* const* calls, uint32_t call_count)
      : call_count(call_count), invocation_(invocation) {
    for (uint32_t call = 0; call < most_calls; ++call) calls_[call] = calls[call < call_count ? call : 0];
  }

  [[nodiscard]] base::RayRows& rows(uint32_t call) const { return calls_[call]->rows; }

  // All three say whether there is anything to trace.
  bool open_top(uint64_t address, Rays rays) { return open(top_address_ = address, top, rays, top_tree); }

  TUFF_INLINE bool find_instance(uint32_t index, Rays rays, Instance& instance) {
    if (index >= top_tree.primitive_count) [[unlikely]] {
      give_up(rays, top, {});
      return false;
    }
    // The one place where a traversal can go on for longer than its structures are large.
    if (invocation_.tables->cancelled.load(std::memory_order_relaxed) != 0) [[unlikely]] {
      alive = 0;
      return false;
    }
    const base::InstanceRecord& record = top_tree.instance(index);
    instance.facts = {index, record.custom_index_and_mask, record.record_offset_and_flags, record.structure};
    instance.world_to_object = &record.world_to_object;
    return instance.facts.structure != 0;
  }

  TUFF_INLINE bool open_instance(Rays rays, Instance& instance) {
    if (instance.facts.structure != opened_address_) {
      opened_address_ = open(instance.facts.structure, bottom, rays, opened_tree_) ? instance.facts.structure : 0;
      if (opened_address_ == 0) return false;
    }
    namespace flag = base::ray_flag;
    instance.tree = &opened_tree_;
    instance.skipping_flags = (opened_tree_.contents == Contents::boxes ? flag::skip_boxes : flag::skip_triangles) *
                              (1 + (1U << flag::pipeline_shift));
    return true;
  }

  void report(Rays rays, Fault fault, uint64_t value) const;
  // For rays that have met damage.
  void give_up(Rays rays, Level level, const InstanceFacts& instance);

  const uint32_t call_count;
  Tree top_tree;
  Rays alive = 0;

 private:
  bool open(uint64_t address, Level level, Rays rays, Tree& tree) const;

  const base::Invocation& invocation_;
  std::array<base::RayCall*, most_calls> calls_;  // Those past the count repeat the first.
  uint64_t top_address_ = 0;
  uint64_t opened_address_ = 0;  // Instances often share their structure.
  Tree opened_tree_;
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL

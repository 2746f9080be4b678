// The rays of one call on their way through one top-level structure, until each ends or meets a candidate.
//
// Rays that point the same way start as a packet, in which one child or triangle is tested against them all
// (packets.cpp). The others, and a packet that has thinned out, go singly, with one ray against eight children or
// triangles (single_rays.cpp). Both visit a node's children in the order that it stores for the ray's octant, with the
// same arithmetic, so a ray's result does not depend on which way it goes or on its neighbours.
#pragma once

#include "ray/kernels/triangle.h"
#include "ray/structure.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

enum Level : uint32_t { top, bottom };

// Each ray as the structure of one level sees it.
struct Frames {
  // A plane is reached at `plane * inverse + offset`. The offsets lean outwards by their own rounding.
  std::array<F32x16, 3> origin, inverse, near_offset, far_offset;
  ShearedRay<F32x16> sheared;
  F32x16 direction_z;
  U32x16 octant;
  U32x16 z_axis;
};

// With the margins of the boxes, this makes up for every other rounding of the box and triangle tests.
inline constexpr float far_scale = 1 + 0x1p-20F;

// Each level holds its end mark, and seven children of each node on the way down.
inline constexpr uint32_t stack_limit = 2 * (1 + (node_width - 1) * max_depth + 1);

// What a hit tells of its instance.
struct InstanceFacts {
  uint32_t index = 0;
  uint32_t custom_index_and_mask = 0;
  uint32_t record_offset_and_flags = 0;
  uint64_t structure = 0;
};

// Where the planes and the order that an octant needs lie in a node, in bytes.
struct OctantOffsets {
  std::array<uint8_t, 3> near_planes, far_planes;
  uint16_t order;
};

// Where a single ray is in one structure, with all that a step needs at hand.
struct alignas(64) Walk {
  Tree tree;
  uint32_t visits_left;  // No node of a tree is visited twice, so this ends a walk through one that has a cycle.
  Link covered;          // What a ray's stack holds lies under this. It is the root unless the ray has been resumed.
  const Frames* frames;
  OctantOffsets offsets;
  uint32_t primitive_bytes;
};

// How a primitive counts for a ray. Each is zero or one; `Word` is one ray's or lanes of them.
template <class Word>
struct Treatment {
  Word is_opaque, is_front, is_culled;
};

template <class Word>
TUFF_INLINE Treatment<Word> treat(const Word& ray_flags, const Word& geometry_word, const InstanceFacts& instance,
                                  const Word& meets_front, bool is_triangle) {
  // VkGeometryInstanceFlagsKHR, from the lowest: no face culling, flip the faces, opaque, not opaque.
  const uint32_t flags = instance.record_offset_and_flags >> 24;
  const Word is_built_opaque = (geometry_word >> opaque_geometry_shift | flags >> 2) & ~(flags >> 3);
  const Word is_opaque = (ray_flags | is_built_opaque) & ~(ray_flags >> 1U) & 1U;
  const Word is_front = (meets_front ^ (flags >> 1)) & 1U;
  static_assert(base::ray_flag::cull_back_facing == 1 << 4 && base::ray_flag::cull_no_opaque == 1 << 7);
  const Word by_face = ray_flags >> (is_front + 4U) & (is_triangle ? ~flags : 0U);
  return {is_opaque, is_front, (ray_flags >> (7U - is_opaque) | by_face) & 1U};
}

template <class Word>
TUFF_INLINE Word kind_of_hit(const Treatment<Word>& treatment, const Word& element, bool is_triangle) {
  namespace kind = base::hit_kind;
  const Word type = is_triangle ? (kind::triangle | kind::back_face) - treatment.is_front : Word(kind::box);
  return type | treatment.is_opaque << kind::opaque_shift | element << kind::element_shift;
}

// The row of a triangle leaf at which a turned axis starts.
TUFF_INLINE uint32_t first_row_of_axis(uint32_t z_axis, uint32_t turned_axis) {
  constexpr uint32_t cycle = 0x0'85285;  // A nibble each: y, z, x, y, z.
  static_assert(base::first_coordinate_row == 2);
  return cycle >> 4 * (z_axis + turned_axis) & 0xF;
}

TUFF_INLINE void prefetch(const Tree& tree, uint32_t primitive_bytes, Link link) {
  // As numbers, because the link has not been checked.
  const uintptr_t node = reinterpret_cast<uintptr_t>(tree.nodes) + uintptr_t{index_of(link)} * sizeof(Node);
  const uintptr_t leaf = reinterpret_cast<uintptr_t>(tree.primitives) + uintptr_t{index_of(link)} * primitive_bytes;
  const uintptr_t is_leaf = -static_cast<uintptr_t>(count_of(link) != 0);
  const auto* start = reinterpret_cast<const char*>(node ^ ((node ^ leaf) & is_leaf));
  TUFF_UNROLL for (size_t offset = 0; offset < sizeof(Node); offset += 64) __builtin_prefetch(start + offset);
}

template <class Visit>
TUFF_INLINE void for_each_bit(uint32_t bits, const Visit& visit) {
  for (; bits != 0; bits &= bits - 1) visit(static_cast<uint32_t>(std::countr_zero(bits)));
}

template <class T>
TUFF_INLINE void store_where(base::LaneWords& row, const Mask16& chosen, const Lanes<T>& value) {
  store(&row, select(chosen, as<uint32_t>(value), load_words(row)));
}

class Traversal {
 public:
  Traversal(const base::Invocation& invocation, base::RayCall& call, bool uses_packets)
      : invocation_(invocation), call_(call), rows_(call.rows), uses_packets_(uses_packets) {}

  // The lanes all name that structure.
  void run(uint64_t address, uint32_t fresh_lanes, uint32_t resumed_lanes);

 private:
  // Links, and `stack_room` after each the bits of its distance. That leaves room for whole vectors after the limit,
  // and makes an odd number of cache lines, which spreads the stacks over the sets.
  static constexpr uint32_t stack_room = 360;
  static_assert(stack_room >= stack_limit + 2 * node_width);
  using Stack = std::array<uint32_t, 2 * stack_room>;
  // For each ray of a packet, the triangle of a leaf that it may be inside.
  struct LeafHits {
    std::array<F32x16, 3> z, edges;
    U32x16 elements;
  };
  struct PacketEntry {
    Link link;
    uint32_t lanes;
  };

  // traversal.cpp
  bool open(uint64_t address, Level level, uint32_t lanes, Tree& tree);
  uint32_t aim(Level level, uint32_t lanes, const std::array<F32x16, 3>& origin,
               const std::array<F32x16, 3>& direction);
  uint32_t enter_instance(Link leaf, uint32_t lanes, InstanceFacts& instance, Tree& tree);
  void give_up(uint32_t lanes, Level level, const InstanceFacts& instance);

  // packets.cpp
  [[nodiscard]] uint32_t lanes_like_first(Level level, uint32_t lanes) const;
  void run_packet(uint32_t lanes);
  template <Level InLevel>
  bool walk_packet(const Tree& tree, uint32_t lanes);
  bool visit_instance_as_packet(Link leaf, uint32_t lanes);
  void visit_triangles_as_packet(const Tree& tree, Link leaf, uint32_t lanes);
  void take_packet_hits(const std::byte* memory, Link leaf, uint32_t lanes, const LeafHits& hits);
  uint32_t cross_near_edges(const std::byte* memory, Link leaf, uint32_t lanes, const U32x16& elements,
                            Crossing<F32x16>& crossing) const;
  void break_up_packet(uint32_t lanes);

  // single_rays.cpp
  void start_singly(uint32_t lanes);
  void resume(uint32_t lanes);
  void run_singly();
  void start_walk(uint32_t lane, Level level, const Tree& tree, Link covered);
  void start_at_top(uint32_t lane, Link covered);
  void start_in_instance(uint32_t lane, const InstanceFacts& instance, const Tree& tree);
  void push(uint32_t lane, Link link, float distance);
  void pop_all(uint32_t lanes);
  [[nodiscard]] Level level_of(uint32_t lane) const { return static_cast<Level>(in_instance_ >> lane & 1); }
  bool visit_node(uint32_t lane, uint32_t index, uint32_t wanted_places);
  void visit_instances(uint32_t lanes);
  void visit_leaf(uint32_t lane, Link leaf, uint32_t first_element);
  void visit_boxes(uint32_t lane, Link leaf, uint32_t elements);
  void take_triangles(uint32_t lane, Link leaf, const ShearedTriangle<F32x8>& triangles, uint32_t elements);
  void write_hit(uint32_t lane, base::RayHit& hit, Link leaf, uint32_t element, uint32_t kind,
                 const Crossing<float>& crossing);
  void drop_hidden(uint32_t lane, float t_max);
  void end_walk(uint32_t lane);
  bool climb(uint32_t lane);

  const base::Invocation& invocation_;
  base::RayCall& call_;
  base::RayRows& rows_;
  bool uses_packets_;

  uint64_t top_address_ = 0;
  Tree top_tree_;
  uint64_t opened_address_ = 0;  // Instances often share their structure.
  Tree opened_tree_;
  uint32_t alive_ = 0;
  std::array<Frames, 2> frames_;

  // Rays that go singly. Each waits to visit its `next_`, which is a node, a leaf or the mark at the end of a walk.
  uint32_t in_instance_ = 0;
  uint32_t at_node_ = 0;
  uint32_t at_leaf_ = 0;
  uint32_t at_end_ = 0;
  base::LaneWords next_;
  std::array<Walk*, base::lane_count> walk_of_;  // That of the ray's level.
  std::array<Link*, base::lane_count> tops_;     // Past the last of the stack's links.
  std::array<Link*, base::lane_count> limits_;
  union Unset {  // Nothing here needs clearing, which would cost more than many a traversal.
    Unset() {}   // NOLINT(modernize-use-equals-default)
    struct {
      std::array<std::array<Walk, base::lane_count>, 2> walks;
      std::array<InstanceFacts, base::lane_count> instances;
    } of;
  } lanes_;
  std::array<Stack, base::lane_count> stacks_;

  // The packet.
  uint32_t packet_height_ = 0;
  int32_t packet_credit_ = 0;
  uint32_t packet_in_instance_ = 0;
  InstanceFacts packet_instance_;
  Tree packet_tree_;
  std::array<PacketEntry, stack_limit + node_width + 2> packet_entries_;
  std::array<F32x16, stack_limit + node_width + 2> packet_distances_;
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL

// Rays that go singly. They take turns, one step each, and a step through a node has no branch. So the CPU overlaps
// the steps of different rays, and what a ray needs next is fetched while the others take theirs.
#include "ray/kernels/traversal.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

constexpr uint32_t all_places = (1U << node_width) - 1;
constexpr float before_everything = -__builtin_inff();

TUFF_INLINE float float_at(const base::LaneWords& row, uint32_t lane) { return std::bit_cast<float>(row.lane[lane]); }

struct Interval8 {
  F32x8 near, far;
};

// `planes(axis, side)` gives those of eight boxes.
template <class Planes>
TUFF_INLINE Interval8 cross_boxes(const Frames& frames, const base::RayRows& rows, uint32_t lane,
                                  const Planes& planes) {
  const uint32_t octant = frames.octant[lane];
  std::array<F32x8, 3> near;
  std::array<F32x8, 3> far;
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    const uint32_t side = octant >> axis & 1;
    const F32x8 inverse = eight(frames.inverse[axis][lane]);
    near[axis] = fma(planes(axis, side), inverse, eight(frames.near_offset[axis][lane]));
    far[axis] = fma(planes(axis, side ^ 1), inverse, eight(frames.far_offset[axis][lane]));
  }
  return {max(max(near[0], near[1]), max(near[2], eight(float_at(rows.t_min, lane)))),
          min(min(far[0], far[1]), min(far[2], eight(float_at(rows.committed.t, lane)))) * far_scale};
}

TUFF_INLINE void prefetch(const Tree& tree, Link link) {
  // As numbers, because the link has not been checked.
  const uintptr_t node = reinterpret_cast<uintptr_t>(tree.nodes) + uintptr_t{index_of(link)} * sizeof(Node);
  const uintptr_t leaf =
      reinterpret_cast<uintptr_t>(tree.primitives) + uintptr_t{index_of(link)} * primitive_bytes(Contents::triangles);
  const uintptr_t is_leaf = -static_cast<uintptr_t>(count_of(link) != 0);
  const auto* start = reinterpret_cast<const char*>(node ^ ((node ^ leaf) & is_leaf));
  TUFF_UNROLL for (size_t offset = 0; offset < sizeof(Node); offset += 64) __builtin_prefetch(start + offset);
}

}  // namespace

void Traversal::push(uint32_t lane, Link link, float distance) {
  stacks_[lane].links[heights_[lane]] = link;
  stacks_[lane].distances[heights_[lane]++] = distance;
}

// The mark under a walk is never dropped, so no stack is empty here.
inline void Traversal::pop_all(uint32_t lanes) {
  uint32_t leaves = 0;
  uint32_t ends = 0;
  for_each_bit(lanes, [&](uint32_t lane) {
    const Link link = next_.lane[lane] = stacks_[lane].links[--heights_[lane]];
    prefetch(lanes_.of.walks[level_of(lane)][lane].tree, link);
    leaves |= (count_of(link) != 0 ? 1U : 0U) << lane;
    ends |= (link == no_link ? 1U : 0U) << lane;
  });
  at_node_ |= lanes & ~leaves;
  at_leaf_ |= leaves & ~ends;
  at_end_ |= ends;
}

// Pushes the children that the ray meets, of those whose places in its order are wanted. False if the tree is damaged.
TUFF_INLINE bool Traversal::visit_node(uint32_t lane, uint32_t index, uint32_t wanted_places) {
  const Level level = level_of(lane);
  Walk& walk = lanes_.of.walks[level][lane];
  const uint32_t height = heights_[lane];
  if (index >= walk.tree.node_count || height > stack_limit || walk.visits_left-- == 0) [[unlikely]] {
    give_up(1U << lane, level, lanes_.of.instances[lane]);
    return false;
  }
  const Node& node = walk.tree.nodes[index];
  const Frames& frames = frames_[level];
  const Interval8 interval = cross_boxes(
      frames, rows_, lane, [&](uint32_t axis, uint32_t side) { return load_scalar<F32x8>(&node.planes[axis][side]); });
  const U32x8 order = unpack_indices(node.links.order(frames.octant[lane]));
  const F32x8 near = permute(interval.near, order);
  const uint32_t places = at_most(near, permute(interval.far, order)) & wanted_places;
  store_scalar(&stacks_[lane].links[height],
               compress(permute(load_scalar<U32x8>(&node.links.children), order), places));
  store_scalar(&stacks_[lane].distances[height], compress(near, places));
  heights_[lane] = height + std::popcount(places);
  return true;
}

void Traversal::drop_hidden(uint32_t lane, float t_max) {
  Stack& stack = stacks_[lane];
  const uint32_t height = heights_[lane];
  uint32_t kept = 0;
  for (uint32_t first = 0; first < height; first += node_width) {
    const auto distances = load_scalar<F32x8>(&stack.distances[first]);
    const auto links = load_scalar<U32x8>(&stack.links[first]);
    const uint32_t stays =
        at_most(distances, eight(t_max * far_scale)) & ((1U << std::min(height - first, node_width)) - 1);
    store_scalar(&stack.distances[kept], compress(distances, stays));
    store_scalar(&stack.links[kept], compress(links, stays));
    kept += std::popcount(stays);
  }
  heights_[lane] = kept;
}

inline void Traversal::write_hit(uint32_t lane, base::RayHit& hit, Link leaf, uint32_t element, uint32_t kind,
                                 const Crossing<float>& crossing) {
  const InstanceFacts& instance = lanes_.of.instances[lane];
  const auto* words = reinterpret_cast<const uint32_t*>(lanes_.of.walks[bottom][lane].tree.leaf(leaf)) + element;
  hit.t.lane[lane] = std::bit_cast<uint32_t>(crossing.t);
  hit.kind.lane[lane] = kind;
  hit.instance.lane[lane] = instance.index;
  hit.custom_index.lane[lane] = instance.custom_index_and_mask & max_instances;
  hit.record_offset.lane[lane] = instance.record_offset_and_flags & max_instances;
  hit.geometry.lane[lane] = words[size_t{geometry_row} * count_of(leaf)] & max_geometries;
  hit.primitive.lane[lane] = words[size_t{primitive_row} * count_of(leaf)];
  hit.leaf.lane[lane] = leaf;
  hit.attributes[0].lane[lane] = std::bit_cast<uint32_t>(crossing.u);
  hit.attributes[1].lane[lane] = std::bit_cast<uint32_t>(crossing.v);
  if (&hit != &rows_.candidate) return;
  rows_.progress.lane[lane] = base::ray_progress::at_candidate;
  alive_ &= ~(1U << lane);
}

TUFF_INLINE void Traversal::take_triangles(uint32_t lane, Link leaf, const ShearedTriangle<F32x8>& triangles,
                                           uint32_t elements) {
  const float direction_z = frames_[bottom].direction_z[lane];
  const uint32_t flags = rows_.flags.lane[lane];
  const auto* words = reinterpret_cast<const uint32_t*>(lanes_.of.walks[bottom][lane].tree.leaf(leaf));
  for (; elements != 0; elements &= elements - 1) {
    const uint32_t element = std::countr_zero(elements);
    const auto own = [&](const std::array<F32x8, 3>& rows) {
      const U32x8 index = element + U32x8{};
      return std::array{permute(rows[0], index)[0], permute(rows[1], index)[0], permute(rows[2], index)[0]};
    };
    const ShearedTriangle<float> triangle{.z = own(triangles.z), .edges = own(triangles.edges)};
    Crossing<float> crossing = cross_inside(triangle, direction_z);
    if (triangle.edges[0] == 0 || triangle.edges[1] == 0 || triangle.edges[2] == 0) [[unlikely]] {
      const auto exact = cross_near_edge({own(triangles.x), own(triangles.y), triangle.z}, direction_z);
      if (!exact) continue;
      crossing = *exact;
    }
    if (!(float_at(rows_.t_min, lane) < crossing.t && crossing.t < float_at(rows_.committed.t, lane))) continue;

    const uint32_t meets_front =
        ~(std::bit_cast<uint32_t>(crossing.signed_area) ^ std::bit_cast<uint32_t>(direction_z)) >> 31;
    const Treatment treatment =
        treat(flags, words[geometry_row * count_of(leaf) + element], lanes_.of.instances[lane], meets_front, true);
    if (treatment.is_culled != 0) continue;
    const uint32_t kind = kind_of_hit(treatment, element, true);
    if (treatment.is_opaque == 0) return write_hit(lane, rows_.candidate, leaf, element, kind, crossing);
    write_hit(lane, rows_.committed, leaf, element, kind, crossing);
    if ((flags & base::ray_flag::terminate_on_first_hit) != 0) {
      alive_ &= ~(1U << lane);
      return;
    }
    drop_hidden(lane, crossing.t);
  }
}

void Traversal::visit_boxes(uint32_t lane, Link leaf, uint32_t elements) {
  const auto* words = reinterpret_cast<const uint32_t*>(lanes_.of.walks[bottom][lane].tree.leaf(leaf));
  const size_t count = count_of(leaf);
  const Interval8 interval = cross_boxes(frames_[bottom], rows_, lane, [&](uint32_t axis, uint32_t side) {
    return load_scalar<F32x8>(words + (base::first_coordinate_row + 2 * axis + side) * count);
  });
  for (elements &= at_most(interval.near, interval.far); elements != 0; elements &= elements - 1) {
    const uint32_t element = std::countr_zero(elements);
    const Treatment treatment =
        treat(rows_.flags.lane[lane], words[geometry_row * count + element], lanes_.of.instances[lane], 0U, false);
    if (treatment.is_culled == 0)
      return write_hit(lane, rows_.candidate, leaf, element, kind_of_hit(treatment, element, false),
                       {interval.near[element]});
  }
}

TUFF_INLINE void Traversal::visit_leaf(uint32_t lane, Link leaf, uint32_t first_element) {
  const Tree& tree = lanes_.of.walks[bottom][lane].tree;
  if (!tree.holds_leaf(leaf)) [[unlikely]]
    return give_up(1U << lane, bottom, lanes_.of.instances[lane]);
  const size_t count = count_of(leaf);
  uint32_t elements = ((1U << count) - 1) >> first_element << first_element;
  if (tree.contents == Contents::boxes) return visit_boxes(lane, leaf, elements);

  const ShearedRay<F32x16>& all = frames_[bottom].sheared;
  const ShearedRay<F32x8> ray{{eight(all.origin[0][lane]), eight(all.origin[1][lane]), eight(all.origin[2][lane])},
                              {eight(all.shear[0][lane]), eight(all.shear[1][lane])}};
  const auto* words = reinterpret_cast<const uint32_t*>(tree.primitives) + size_t{index_of(leaf)} * base::triangle_rows;
  const uint32_t z_axis = frames_[bottom].z_axis[lane];
  const ShearedTriangle<F32x8> triangles = shear_triangle(ray, [&](uint32_t axis, uint32_t vertex) {
    return load_scalar<F32x8>(words + (first_row_of_axis(z_axis, axis) + vertex) * count);
  });
  elements &= may_be_inside(triangles.edges, F32x8{});
  if (elements != 0) take_triangles(lane, leaf, triangles, elements);
}

void Traversal::start_in_instance(uint32_t lane, const InstanceFacts& instance, const Tree& tree) {
  lanes_.of.walks[bottom][lane] = {tree, tree.node_count, tree.root};
  lanes_.of.instances[lane] = instance;
  in_instance_ |= 1U << lane;
}

// The rays that are at the same instance go in together.
void Traversal::visit_instances(uint32_t lanes) {
  const U32x16 leaves = load_words(next_);
  while (lanes != 0) {
    const Link leaf = next_.lane[std::countr_zero(lanes)];
    const uint32_t together = lanes & to_bits(leaves == leaf);
    lanes &= ~together;
    InstanceFacts instance;
    Tree tree;
    for_each_bit(enter_instance(leaf, together, instance, tree), [&](uint32_t lane) {
      start_in_instance(lane, instance, tree);
      push(lane, no_link, before_everything);
      push(lane, tree.root, before_everything);
    });
  }
}

// A resumed ray has lost its stack. What it still has to visit is whatever comes later in each node above it.
bool Traversal::climb(uint32_t lane) {
  const Level level = level_of(lane);
  Walk& walk = lanes_.of.walks[level][lane];
  const Tree& tree = walk.tree;
  const bool is_leaf = count_of(walk.covered) != 0;
  const uint32_t index = index_of(walk.covered);
  const uint32_t parent = is_leaf ? tree.leaf_parents[index] : tree.nodes[index].links.parent;
  if (parent >= (is_leaf ? tree.node_count : index)) {
    give_up(1U << lane, level, lanes_.of.instances[lane]);
    return false;
  }
  const Links& links = tree.nodes[parent].links;
  const uint32_t order = links.order(frames_[level].octant[lane]);
  uint32_t place = 0;
  while (place < node_width && links.children[order >> 3 * place & 7] != walk.covered) ++place;
  walk.covered = make_link(parent, 0);
  push(lane, no_link, before_everything);
  return visit_node(lane, parent, (1U << place % node_width) - 1);
}

inline void Traversal::end_walk(uint32_t lane) {
  const Walk& walk = lanes_.of.walks[level_of(lane)][lane];
  if (walk.covered != walk.tree.root) {
    climb(lane);
  } else if (level_of(lane) == bottom) {
    in_instance_ &= ~(1U << lane);
    // Nothing but the last mark is left, as is usual.
    if (heights_[lane] == 1 && lanes_.of.walks[top][lane].covered == top_tree_.root) alive_ &= ~(1U << lane);
  } else {
    alive_ &= ~(1U << lane);
  }
}

void Traversal::start_singly(uint32_t lanes) {
  for_each_bit(lanes, [&](uint32_t lane) {
    lanes_.of.walks[top][lane] = {top_tree_, top_tree_.node_count, top_tree_.root};
    heights_[lane] = 0;
    push(lane, no_link, before_everything);
    next_.lane[lane] = top_tree_.root;
  });
  (count_of(top_tree_.root) == 0 ? at_node_ : at_leaf_) |= lanes;
}

void Traversal::resume(uint32_t all_lanes) {
  const base::RayHit& candidate = rows_.candidate;
  for (uint32_t lanes = all_lanes; lanes != 0;) {
    const uint32_t index = candidate.instance.lane[std::countr_zero(lanes)];
    const uint32_t together = lanes & to_bits(load_words(candidate.instance) == index);
    lanes &= ~together;
    InstanceFacts instance;
    Tree tree;
    const uint32_t entered = enter_instance(make_link(index, 1), together, instance, tree);
    alive_ &= ~together | entered;
    for_each_bit(entered, [&](uint32_t lane) {
      lanes_.of.walks[top][lane] = {top_tree_, top_tree_.node_count, make_link(instance.index, 1)};
      start_in_instance(lane, instance, tree);
      const Link leaf = lanes_.of.walks[bottom][lane].covered = candidate.leaf.lane[lane];
      heights_[lane] = 0;
      push(lane, no_link, before_everything);
      push(lane, no_link, before_everything);
      if (count_of(leaf) == 0) return give_up(1U << lane, bottom, instance);
      visit_leaf(lane, leaf, (candidate.kind.lane[lane] >> base::hit_kind::element_shift & max_leaf_size) + 1);
    });
  }
  pop_all(all_lanes & alive_);
}

void Traversal::break_up_packet(uint32_t lanes) {
  lanes &= alive_;
  for_each_bit(lanes, [&](uint32_t lane) {
    lanes_.of.walks[top][lane] = {top_tree_, top_tree_.node_count, top_tree_.root};
    if ((packet_in_instance_ >> lane & 1) != 0) start_in_instance(lane, packet_instance_, packet_tree_);
    heights_[lane] = 0;
  });
  const F32x16 t_max = load_floats(rows_.committed.t) * far_scale;
  for (uint32_t entry = 0; entry < packet_height_; ++entry) {
    const F32x16& distances = packet_distances_[entry];
    for_each_bit(packet_entries_[entry].lanes & lanes & at_most(distances, t_max),
                 [&](uint32_t lane) { push(lane, packet_entries_[entry].link, distances[lane]); });
  }
  pop_all(lanes);
}

void Traversal::run_singly() {
  while (alive_ != 0) {
    const uint32_t nodes = std::exchange(at_node_, 0);
    const uint32_t leaves = std::exchange(at_leaf_, 0);
    const uint32_t ends = std::exchange(at_end_, 0);
    for_each_bit(nodes, [&](uint32_t lane) { visit_node(lane, index_of(next_.lane[lane]), all_places); });
    const uint32_t instances = leaves & ~in_instance_;
    for_each_bit(leaves & in_instance_, [&](uint32_t lane) { visit_leaf(lane, next_.lane[lane], 0); });
    if (instances != 0) visit_instances(instances);
    for_each_bit(ends, [&](uint32_t lane) { end_walk(lane); });
    pop_all((nodes | leaves | ends) & alive_);
  }
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

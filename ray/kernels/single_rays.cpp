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

constexpr auto offsets_of_octants = [] {
  std::array<OctantOffsets, octant_count> all{};
  for (uint32_t octant = 0; octant < octant_count; ++octant) {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const uint32_t near_row = 2 * axis + (octant >> axis & 1);
      all[octant].near_planes[axis] = near_row * sizeof(F32x8);
      all[octant].far_planes[axis] = (near_row ^ 1) * sizeof(F32x8);
    }
    all[octant].order = offsetof(Node, links) + offsetof(Links, orders) + size_t{3} * octant;
  }
  return all;
}();

// `planes(offset_bytes)` gives those of eight boxes that lie there in a node.
template <class Planes>
TUFF_INLINE Interval8 cross_boxes(const Walk& walk, const base::RayRows& rows, uint32_t lane, const Planes& planes) {
  const Frames& frames = *walk.frames;
  std::array<F32x8, 3> near;
  std::array<F32x8, 3> far;
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    const F32x8 inverse = eight(frames.inverse[axis][lane]);
    near[axis] = fma(planes(walk.offsets.near_planes[axis]), inverse, eight(frames.near_offset[axis][lane]));
    far[axis] = fma(planes(walk.offsets.far_planes[axis]), inverse, eight(frames.far_offset[axis][lane]));
  }
  return {max(max(near[0], near[1]), max(near[2], eight(float_at(rows.t_min, lane)))),
          min(min(far[0], far[1]), min(far[2], eight(float_at(rows.committed.t, lane)))) * far_scale};
}

}  // namespace

void Traversal::push(uint32_t lane, Link link, float distance) {
  Link* const place = tops_[lane]++;
  place[0] = link;
  place[stack_room] = std::bit_cast<uint32_t>(distance);
}

// The mark under a walk is never dropped, so no stack is empty here.
inline void Traversal::pop_all(uint32_t lanes) {
  uint32_t leaves = 0;
  uint32_t ends = 0;
  for (uint32_t left = lanes; left != 0; left &= left - 1) {
    const size_t lane = std::countr_zero(left);
    const uint32_t bit = left & -left;
    const Link link = next_.lane[lane] = *--tops_[lane];
    prefetch(walk_of_[lane]->tree, walk_of_[lane]->primitive_bytes, link);
    leaves |= count_of(link) != 0 ? bit : 0;
    ends |= link == no_link ? bit : 0;
  }
  at_node_ |= lanes & ~leaves;
  at_leaf_ |= leaves & ~ends;
  at_end_ |= ends;
}

// Pushes the children that the ray meets, of those whose places in its order are wanted. False if the tree is damaged.
TUFF_INLINE bool Traversal::visit_node(uint32_t lane, uint32_t index, uint32_t wanted_places) {
  Walk& walk = *walk_of_[lane];
  Link* const place = tops_[lane];
  if (index >= walk.tree.node_count || place > limits_[lane] || walk.visits_left-- == 0) [[unlikely]] {
    give_up(1U << lane, level_of(lane), lanes_.of.instances[lane]);
    return false;
  }
  const Node& node = walk.tree.nodes[index];
  const auto* bytes = reinterpret_cast<const std::byte*>(&node);
  const Interval8 interval =
      cross_boxes(walk, rows_, lane, [&](size_t offset_bytes) { return load_scalar<F32x8>(bytes + offset_bytes); });
  const U32x8 order = unpack_indices(load_scalar<uint32_t>(bytes + walk.offsets.order));
  const F32x8 near = permute(interval.near, order);
  const uint32_t places = at_most(near, permute(interval.far, order)) & wanted_places;
  store_scalar(place, compress(permute(load_scalar<U32x8>(&node.links.children), order), places));
  store_scalar(place + stack_room, compress(near, places));
  tops_[lane] = place + std::popcount(places);
  return true;
}

void Traversal::drop_hidden(uint32_t lane, float t_max) {
  Stack& stack = stacks_[lane];
  const uint32_t height = tops_[lane] - stack.data();
  uint32_t kept = 0;
  for (uint32_t first = 0; first < height; first += node_width) {
    const auto distances = load_scalar<F32x8>(&stack[stack_room + first]);
    const auto links = load_scalar<U32x8>(&stack[first]);
    const uint32_t stays =
        at_most(distances, eight(t_max * far_scale)) & ((1U << std::min(height - first, node_width)) - 1);
    store_scalar(&stack[stack_room + kept], compress(distances, stays));
    store_scalar(&stack[kept], compress(links, stays));
    kept += std::popcount(stays);
  }
  tops_[lane] = &stack[kept];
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
  const Interval8 interval = cross_boxes(lanes_.of.walks[bottom][lane], rows_, lane, [&](size_t offset_bytes) {
    return load_scalar<F32x8>(words + (base::first_coordinate_row + offset_bytes / sizeof(F32x8)) * count);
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

TUFF_INLINE void Traversal::start_walk(uint32_t lane, Level level, const Tree& tree, Link covered) {
  const Frames& frames = frames_[level];
  Walk& walk = lanes_.of.walks[level][lane];
  walk = {
      tree, tree.node_count, covered, &frames, offsets_of_octants[frames.octant[lane]], primitive_bytes(tree.contents)};
  walk_of_[lane] = &walk;
}

// With an empty stack.
TUFF_INLINE void Traversal::start_at_top(uint32_t lane, Link covered) {
  start_walk(lane, top, top_tree_, covered);
  tops_[lane] = stacks_[lane].data();
  limits_[lane] = tops_[lane] + stack_limit;
}

void Traversal::start_in_instance(uint32_t lane, const InstanceFacts& instance, const Tree& tree) {
  start_walk(lane, bottom, tree, tree.root);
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
  const Walk& walk = *walk_of_[lane];
  if (walk.covered != walk.tree.root) {
    climb(lane);
  } else if (level_of(lane) == bottom) {
    in_instance_ &= ~(1U << lane);
    walk_of_[lane] = &lanes_.of.walks[top][lane];
    // Nothing but the last mark is left, as is usual.
    if (tops_[lane] == &stacks_[lane][1] && walk_of_[lane]->covered == top_tree_.root) alive_ &= ~(1U << lane);
  } else {
    alive_ &= ~(1U << lane);
  }
}

void Traversal::start_singly(uint32_t lanes) {
  for_each_bit(lanes, [&](uint32_t lane) {
    start_at_top(lane, top_tree_.root);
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
      start_at_top(lane, make_link(instance.index, 1));
      start_in_instance(lane, instance, tree);
      const Link leaf = lanes_.of.walks[bottom][lane].covered = candidate.leaf.lane[lane];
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
    start_at_top(lane, top_tree_.root);
    if ((packet_in_instance_ >> lane & 1) != 0) start_in_instance(lane, packet_instance_, packet_tree_);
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
    pop_all(nodes & alive_);  // So that what they need next is fetched while the others take their steps.
    const uint32_t instances = leaves & ~in_instance_;
    for_each_bit(leaves & in_instance_, [&](uint32_t lane) { visit_leaf(lane, next_.lane[lane], 0); });
    if (instances != 0) visit_instances(instances);
    for_each_bit(ends, [&](uint32_t lane) { end_walk(lane); });
    pop_all((leaves | ends) & alive_);
  }
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

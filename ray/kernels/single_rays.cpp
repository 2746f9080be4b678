#include "ray/kernels/single_rays.h"

#include "ray/kernels/triangle.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

constexpr uint32_t all_places = (1U << node_width) - 1;

TUFF_INLINE F32x4 vector_in(const SingleRay& ray, const std::array<base::LaneWords, 3>& rows) {
  return F32x4{ray.number(rows[0]), ray.number(rows[1]), ray.number(rows[2]), 0};
}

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

TUFF_INLINE F32x4 longest_of(F32x4 direction) {
  const F32x4 size = abs(direction);
  return max(max(four(size[0]), four(size[1])), four(size[2]));
}

TUFF_INLINE void start_walk(Walk& walk, const Tree& tree, const Slab<F32x4>& slab) {
  walk = {slab,
          tree,
          tree.node_count,
          tree.root,
          offsets_of_octants[signs_of((U32x4)slab.inverse) % octant_count],
          primitive_bytes(tree.contents),
          tree.contents == Contents::instances ? ~Link{0} : 0};
}

// `planes(offset_bytes)` gives those of eight boxes that lie there in a node.
template <class Planes>
TUFF_INLINE Interval<F32x8> cross_boxes(const SingleRay& ray, const Planes& planes) {
  const auto of_axis = [](const F32x4& vector, size_t axis) {
    return eight(load_scalar<float>(reinterpret_cast<const float*>(&vector) + axis));
  };
  const auto& [inverse, near_offset, far_offset] = ray.walk.slab;
  std::array<F32x8, 3> near;
  std::array<F32x8, 3> far;
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    near[axis] = fma(planes(ray.walk.offsets.near_planes[axis]), of_axis(inverse, axis), of_axis(near_offset, axis));
    far[axis] = fma(planes(ray.walk.offsets.far_planes[axis]), of_axis(inverse, axis), of_axis(far_offset, axis));
  }
  return overlap(near, far, eight(ray.t_min), eight(ray.t_max));
}

TUFF_INLINE const uint32_t* words_of_leaf(const SingleRay& ray) {
  return reinterpret_cast<const uint32_t*>(ray.walk.tree.primitives +
                                           size_t{index_of(ray.next)} * ray.walk.primitive_bytes);
}

// `read(address)` gives one triangle's coordinate, or eight triangles'.
template <class Read>
TUFF_INLINE auto shear_leaf(const SingleRay& ray, const Read& read) {
  using Real = decltype(read(nullptr));
  const auto of_axis = [](const F32x4& vector, size_t axis) {
    return load_scalar<float>(reinterpret_cast<const float*>(&vector) + axis) - Real{};
  };
  const ShearedRay<Real> sheared{{of_axis(ray.origin, 0), of_axis(ray.origin, 1), of_axis(ray.origin, 2)},
                                 {of_axis(ray.shear, 0), of_axis(ray.shear, 1)}};
  const uint32_t* words = words_of_leaf(ray);
  const size_t count = count_of(ray.next);
  return shear_triangle(sheared, [&](uint32_t axis, uint32_t vertex) {
    return read(words + ray.first_rows[axis] * count + vertex * count);
  });
}

TUFF_INLINE void drop_hidden(SingleRay& ray) {
  const uint32_t height = ray.height;
  uint32_t kept = 0;
  TUFF_ROLLED for (uint32_t first = 0; first < height; first += node_width) {
    const auto distances = load_scalar<F32x8>(&ray.distances[first]);
    const auto links = load_scalar<U32x8>(&ray.links[first]);
    const uint32_t stays =
        at_most(distances, eight(ray.t_max * far_scale)) & ((1U << std::min(height - first, node_width)) - 1);
    store_scalar(&ray.distances[kept], compress(distances, stays));
    store_scalar(&ray.links[kept], compress(links, stays));
    kept += std::popcount(stays);
  }
  ray.height = kept;
}

}  // namespace

// It may still be in a list, so it is left at the end of its last walk.
TUFF_INLINE void SingleRays::stop(SingleRay& ray) {
  batch_.alive &= ~(Rays{1} << ray.index);
  ray.height = 1;
  ray.walk.covered = ray.walk.tree.root;
  ray.walk.all_if_top = ~Link{0};
}

void SingleRays::give_up(SingleRay& ray) {
  batch_.give_up(Rays{1} << ray.index, ray.level(), ray.level() == top ? InstanceFacts{} : ray.instance);
  stop(ray);
}

// The mark under a walk is never dropped, so no stack is empty here.
TUFF_INLINE void SingleRays::pop_all(const List& rays) {
  auto& [at_node, at_leaf, elsewhere] = *next_turn_;
  size_t nodes = at_node.count;
  size_t leaves = at_leaf.count;
  size_t others = elsewhere.count;
  for (SingleRay* ray : rays) {
    const Link link = ray->next = ray->links[--ray->height];
    prefetch(ray->walk.tree, ray->walk.primitive_bytes, link);
    at_node.rays[nodes] = at_leaf.rays[leaves] = elsewhere.rays[others] = ray;
    const size_t is_leaf = count_of(link) != 0 ? 1 : 0;
    const size_t is_other = is_leaf & ((link | ray->walk.all_if_top) == no_link ? 1 : 0);
    nodes += 1 - is_leaf;
    leaves += is_leaf - is_other;
    others += is_other;
  }
  at_node.count = nodes;
  at_leaf.count = leaves;
  elsewhere.count = others;
}

// Pushes the children that the ray meets, of those whose places in its order are wanted.
TUFF_INLINE void SingleRays::visit_node(SingleRay& ray, uint32_t node_index, uint32_t wanted_places) {
  const uint32_t height = ray.height;
  if (node_index >= ray.walk.tree.node_count || height > stack_limit || ray.walk.visits_left-- == 0) [[unlikely]]
    return give_up(ray);
  const Node& node = ray.walk.tree.nodes[node_index];
  const auto* bytes = reinterpret_cast<const std::byte*>(&node);
  const Interval interval =
      cross_boxes(ray, [&](size_t offset_bytes) { return load_scalar<F32x8>(bytes + offset_bytes); });
  const U32x8 order = unpack_indices(load_scalar<uint32_t>(bytes + ray.walk.offsets.order));
  const F32x8 near = permute(interval.near, order);
  const uint32_t places = at_most(near, permute(interval.far, order)) & wanted_places;
  store_scalar(&ray.links[height], compress(permute(load_scalar<U32x8>(&node.links.children), order), places));
  store_scalar(&ray.distances[height], compress(near, places));
  ray.height = height + std::popcount(places);
}

TUFF_INLINE void SingleRays::write_hit(SingleRay& ray, bool is_candidate, uint32_t element, uint32_t kind,
                                       std::array<float, 3> t_u_v) {
  base::RayRows& rows = *ray.rows;
  base::RayHit& hit = is_candidate ? rows.candidate : rows.committed;
  const uint32_t lane = ray.index % base::lane_count;
  const uint32_t* words = words_of_leaf(ray) + element;
  hit.t.lane[lane] = std::bit_cast<uint32_t>(t_u_v[0]);
  hit.kind.lane[lane] = kind;
  hit.instance.lane[lane] = ray.instance.index;
  hit.custom_index.lane[lane] = ray.instance.custom_index_and_mask & max_instances;
  hit.record_offset.lane[lane] = ray.instance.record_offset_and_flags & max_instances;
  hit.geometry.lane[lane] = words[size_t{geometry_row} * count_of(ray.next)] & max_geometries;
  hit.primitive.lane[lane] = words[size_t{primitive_row} * count_of(ray.next)];
  hit.leaf.lane[lane] = ray.next;
  hit.attributes[0].lane[lane] = std::bit_cast<uint32_t>(t_u_v[1]);
  hit.attributes[1].lane[lane] = std::bit_cast<uint32_t>(t_u_v[2]);
  if (!is_candidate) return;
  rows.progress.lane[lane] = base::ray_progress::at_candidate;
  stop(ray);
}

TUFF_INLINE void SingleRays::take_triangles(const LeafHits& hits) {
  SingleRay& ray = *hits.ray;
  const uint32_t flags = ray.word(ray.rows->flags);
  uint32_t elements = hits.elements;
  do {
    const uint32_t element = std::countr_zero(elements);
    Crossing<float> crossing{hits.t[element], hits.u[element], hits.v[element], hits.signed_area[element]};
    if ((hits.near_edges >> element & 1) != 0) [[unlikely]] {
      const auto read = [&](const uint32_t* row) { return load_scalar<float>(row + element); };
      const auto exact = cross_near_edge(shear_leaf(ray, read), ray.shear[2]);
      if (!exact) continue;
      crossing = *exact;
    }
    if (!(ray.t_min < crossing.t && crossing.t < ray.t_max)) continue;

    const uint32_t meets_front =
        ~(std::bit_cast<uint32_t>(crossing.signed_area) ^ std::bit_cast<uint32_t>(float{ray.shear[2]})) >> 31;
    const uint32_t geometry_word = words_of_leaf(ray)[geometry_row * count_of(ray.next) + element];
    const Treatment treatment = treat(flags, geometry_word, ray.instance, meets_front, true);
    if (treatment.is_culled != 0) continue;
    const uint32_t kind = kind_of_hit(treatment, element, true);
    if (treatment.is_opaque == 0) return write_hit(ray, true, element, kind, {crossing.t, crossing.u, crossing.v});
    write_hit(ray, false, element, kind, {crossing.t, crossing.u, crossing.v});
    if ((flags & base::ray_flag::terminate_on_first_hit) != 0) {
      stop(ray);
      return;
    }
    ray.t_max = crossing.t;
    drop_hidden(ray);
  } while ((elements &= elements - 1) != 0);
}

void SingleRays::visit_boxes(SingleRay& ray, uint32_t elements) {
  const uint32_t* words = words_of_leaf(ray);
  const size_t count = count_of(ray.next);
  const Interval interval = cross_boxes(ray, [&](size_t offset_bytes) {
    return load_scalar<F32x8>(words + (base::first_coordinate_row + offset_bytes / sizeof(F32x8)) * count);
  });
  for (elements &= at_most(interval.near, interval.far); elements != 0; elements &= elements - 1) {
    const uint32_t element = std::countr_zero(elements);
    const Treatment treatment =
        treat(ray.word(ray.rows->flags), words[geometry_row * count + element], ray.instance, 0U, false);
    if (treatment.is_culled == 0)
      return write_hit(ray, true, element, kind_of_hit(treatment, element, false), {interval.near[element]});
  }
}

// Says whether `hits` has any. Taking them is left for later, since a branch here would wait for all the arithmetic.
TUFF_INLINE bool SingleRays::visit_leaf(SingleRay& ray, uint32_t first_element, LeafHits& hits) {
  if (!ray.walk.tree.holds_leaf(ray.next)) [[unlikely]] {
    give_up(ray);
    return false;
  }
  const uint32_t elements = ((1U << count_of(ray.next)) - 1) >> first_element << first_element;
  if (ray.walk.tree.contents == Contents::boxes) {
    visit_boxes(ray, elements);
    return false;
  }
  const ShearedTriangle<F32x8> triangles = shear_leaf(ray, [](const uint32_t* row) { return load_scalar<F32x8>(row); });
  const Crossing<F32x8> crossing = cross_inside(triangles, eight(ray.shear[2]));
  const uint32_t inside = at_most(F32x8{}, insideness(triangles.edges));
  const uint32_t near_edges = at_most(insideness(triangles.edges), F32x8{});
  const uint32_t out_of_range = at_most(crossing.t, eight(ray.t_min)) | at_most(eight(ray.t_max), crossing.t);
  const uint32_t taken = elements & inside & (near_edges | ~out_of_range);
  hits = {crossing.t, crossing.u, crossing.v, crossing.signed_area, &ray, taken, near_edges};
  return taken != 0;
}

void SingleRays::start_at_top(uint32_t index) {
  SingleRay& ray = rays_[index];
  base::RayRows& rows = batch_.rows(index / base::lane_count);
  ray.rows = &rows;
  ray.index = index;
  const F32x4 direction = vector_in(ray, rows.direction);
  // Where the root is an instance, there is no box to test.
  const bool has_nodes = count_of(batch_.top_tree.root) == 0;
  start_walk(ray.walk, batch_.top_tree,
             has_nodes ? make_slab(vector_in(ray, rows.origin), direction, longest_of(direction)) : Slab<F32x4>{});
  ray.t_min = ray.number(rows.t_min);
  ray.t_max = ray.number(rows.committed.t);
  ray.height = 0;
  ray.push(no_link);
}

// It rounds as packets do.
bool SingleRays::enter_instance(SingleRay& ray, uint32_t instance_index) {
  const base::RayRows& rows = *ray.rows;
  const Rays bit = Rays{1} << ray.index;
  Instance instance;
  if (!batch_.find_instance(instance_index, bit, instance) ||
      (ray.word(rows.cull_mask) & instance.facts.custom_index_and_mask >> 24) == 0 ||
      !batch_.open_instance(bit, instance) || (ray.word(rows.flags) & instance.skipping_flags) != 0)
    return false;

  const auto [x, y, z] = load_scalar<std::array<F32x4, 3>>(instance.world_to_object);
  const std::array low = {__builtin_shufflevector(x, y, 0, 4, 1, 5), __builtin_shufflevector(x, y, 2, 6, 3, 7)};
  const std::array columns = {
      __builtin_shufflevector(low[0], z, 0, 1, 4, 4), __builtin_shufflevector(low[0], z, 2, 3, 5, 5),
      __builtin_shufflevector(low[1], z, 0, 1, 6, 6), __builtin_shufflevector(low[1], z, 2, 3, 7, 7)};
  F32x4 origin = fma(columns[0], four(ray.number(rows.origin[0])), columns[3]);
  F32x4 direction = columns[0] * ray.number(rows.direction[0]);
  TUFF_UNROLL for (uint32_t axis = 1; axis < 3; ++axis) {
    origin = fma(columns[axis], four(ray.number(rows.origin[axis])), origin);
    direction = fma(columns[axis], four(ray.number(rows.direction[axis])), direction);
  }
  const F32x4 longest = longest_of(direction);
  const Slab slab = make_slab(origin, direction, longest);
  if (signs_of((U32x4)(slab.flaws(direction) < longest)) != 0xF) return false;

  ray.top_walk = ray.walk;
  start_walk(ray.walk, *instance.tree, slab);
  const uint32_t z_axis = std::countr_zero(signs_of((U32x4)(abs(direction) == longest)));
  static constexpr std::array<U32x8, 3> turns = {U32x8{1, 2, 0, 0, 5, 6, 4, 4}, U32x8{2, 0, 1, 1, 6, 4, 5, 5},
                                                 U32x8{0, 1, 2, 2, 4, 5, 6, 6}};
  const F32x8 turned = permute(__builtin_shufflevector(origin, direction, 0, 1, 2, 3, 4, 5, 6, 7), turns[z_axis]);
  const F32x4 heading = __builtin_shufflevector(turned, turned, 4, 5, 6, 7);
  ray.origin = __builtin_shufflevector(turned, turned, 0, 1, 2, 3);
  ray.shear = __builtin_shufflevector(-heading / heading[2], heading, 0, 1, 6, 7);
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) ray.first_rows[axis] = first_row_of_axis(z_axis, axis);
  ray.instance = instance.facts;
  ray.push(no_link);
  return true;
}

// A resumed ray has lost its stack. What it still has to visit is whatever comes later in each node above it.
void SingleRays::climb(SingleRay& ray) {
  Walk& walk = ray.walk;
  const Tree& tree = walk.tree;
  const bool is_leaf = count_of(walk.covered) != 0;
  const uint32_t own = index_of(walk.covered);
  const uint32_t parent = is_leaf ? tree.leaf_parents[own] : tree.nodes[own].links.parent;
  if (parent >= (is_leaf ? tree.node_count : own)) return give_up(ray);
  const Node& node = tree.nodes[parent];
  const auto order = load_scalar<uint32_t>(reinterpret_cast<const std::byte*>(&node) + walk.offsets.order);
  uint32_t place = 0;
  while (place < node_width && node.links.children[order >> 3 * place & 7] != walk.covered) ++place;
  walk.covered = make_link(parent, 0);
  ray.push(no_link);
  visit_node(ray, parent, (1U << place % node_width) - 1);
}

// False if the ray has ended.
TUFF_INLINE bool SingleRays::end_walk(SingleRay& ray) {
  if (ray.walk.covered != ray.walk.tree.root) {
    climb(ray);
    return true;
  }
  // Leaving an instance with nothing but the last mark left ends it too, as is usual.
  if (ray.level() == top || (ray.height == 1 && ray.top_walk.covered == ray.top_walk.tree.root)) {
    stop(ray);
    return false;
  }
  ray.walk = ray.top_walk;
  return true;
}

TUFF_INLINE void SingleRays::start(uint32_t index) {
  SingleRay& ray = rays_[index];
  start_at_top(index);
  const Link root = batch_.top_tree.root;
  if (count_of(root) == 0 || enter_instance(ray, index_of(root))) ray.push(ray.walk.tree.root);
}

void SingleRays::resume(uint32_t index) {
  SingleRay& ray = rays_[index];
  start_at_top(index);
  const base::RayHit& candidate = ray.rows->candidate;
  ray.walk.covered = make_link(ray.word(candidate.instance), 1);
  if (!enter_instance(ray, ray.word(candidate.instance))) return stop(ray);
  ray.next = ray.walk.covered = ray.word(candidate.leaf);
  if (count_of(ray.next) == 0) return give_up(ray);
  const uint32_t element = ray.word(candidate.kind) >> base::hit_kind::element_shift & max_leaf_size;
  if (LeafHits hits; visit_leaf(ray, element + 1, hits)) take_triangles(hits);
}

void SingleRays::take_over(Rays rays) {
  List list;
  for_each_bit(rays & batch_.alive, [&](uint32_t index) { list.rays[list.count++] = &rays_[index]; });
  pop_all(list);
}

TUFF_INLINE void SingleRays::step() {
  auto& [at_node, at_leaf, elsewhere] = *next_turn_;
  next_turn_ = next_turn_ == turns_.data() ? &turns_[1] : turns_.data();
  for (SingleRay* ray : at_node) visit_node(*ray, index_of(ray->next), all_places);
  pop_all(at_node);  // So that what they need next is fetched while the others take their steps.
  std::array<LeafHits, size_t{most_calls} * base::lane_count> hits;
  LeafHits* hits_end = hits.data();
  for (SingleRay* ray : at_leaf) hits_end += visit_leaf(*ray, 0, *hits_end) ? 1 : 0;
  for (SingleRay* ray : elsewhere) {
    if (ray->next == no_link) {
      if (!end_walk(*ray)) continue;
    } else if (enter_instance(*ray, index_of(ray->next))) {
      ray->push(ray->walk.tree.root);
    }
    at_leaf.rays[at_leaf.count++] = ray;
  }
  for (const LeafHits* each = hits.data(); each != hits_end; ++each) take_triangles(*each);
  pop_all(at_leaf);
  at_node.count = at_leaf.count = elsewhere.count = 0;
}

void SingleRays::run(Rays fresh, Rays resumed) {
  for_each_bit(resumed, [&](uint32_t index) { resume(index); });
  for_each_bit(fresh, [&](uint32_t index) { start(index); });
  take_over(fresh | resumed);
  while (batch_.alive != 0) step();
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

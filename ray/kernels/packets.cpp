// Rays that go together. They share an octant, and in an instance their longest axis too, so one order of children and
// one choice of planes serve them all.
#include "base/lanes/permute.h"
#include "ray/kernels/beam.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

// A step of a packet costs about as much as this many steps of single rays. A packet earns credit for each ray beyond
// that, and breaks up when it has none left.
constexpr int32_t break_even_lanes = 3;
constexpr int32_t most_credit = 24;

}  // namespace

uint32_t Traversal::lanes_like_first(Level level, uint32_t lanes) const {
  const Frames& frames = frames_[level];
  const uint32_t first = std::countr_zero(lanes);
  return lanes & to_bits((frames.octant == frames.octant[first]) & (frames.z_axis == frames.z_axis[first]));
}

// Replaces the lanes' crossings with exact ones, and gives the lanes that then miss.
uint32_t Traversal::cross_near_edges(const std::byte* memory, Link leaf, uint32_t lanes, const U32x16& elements,
                                     Crossing<F32x16>& crossing) const {
  const Frames& frames = frames_[bottom];
  const auto& [origin, shear] = frames.sheared;
  uint32_t misses = 0;
  for (; lanes != 0; lanes &= lanes - 1) {
    const uint32_t lane = std::countr_zero(lanes);
    const ShearedRay<float> ray{{origin[0][lane], origin[1][lane], origin[2][lane]}, {shear[0][lane], shear[1][lane]}};
    const auto coordinate = [&](uint32_t axis, uint32_t vertex) {
      const size_t row = first_row_of_axis(frames.z_axis[lane], axis) + vertex;
      return reinterpret_cast<const float*>(memory)[row * count_of(leaf) + elements[lane]];
    };
    const auto exact = cross_near_edge(shear_triangle(ray, coordinate), frames.direction_z[lane]);
    if (!exact) misses |= 1U << lane;
    const Crossing<float> found = exact.value_or(Crossing<float>{});
    const Mask16 is_other = ~to_mask(1U << lane);
    crossing = {select(is_other, crossing.t, found.t), select(is_other, crossing.u, found.u),
                select(is_other, crossing.v, found.v), select(is_other, crossing.signed_area, found.signed_area)};
  }
  return misses;
}

TUFF_INLINE void Traversal::take_packet_hits(const std::byte* memory, Link leaf, uint32_t lanes, const LeafHits& hits) {
  const F32x16& direction_z = frames_[bottom].direction_z;
  Crossing<F32x16> crossing = cross_inside<F32x16>({.z = hits.z, .edges = hits.edges}, direction_z);
  const uint32_t on_edge = lanes & to_bits((hits.edges[0] == 0.0F) | (hits.edges[1] == 0.0F) | (hits.edges[2] == 0.0F));
  if (on_edge != 0) [[unlikely]] {
    // Copies, so that the usual way keeps its own in registers.
    Crossing<F32x16> exact = crossing;
    lanes &= ~cross_near_edges(memory, leaf, on_edge, U32x16(hits.elements), exact);
    crossing = exact;
  }
  const auto words_of_row = [&](size_t row) {
    const std::byte* start = memory + row * count_of(leaf) * sizeof(uint32_t);
    return permute(load_eights(start, start), hits.elements);
  };
  const U32x16 geometry_words = words_of_row(geometry_row);
  const U32x16 flags = load_words(rows_.flags);
  const U32x16 meets_front = ~(as<uint32_t>(crossing.signed_area) ^ as<uint32_t>(direction_z)) >> 31U;
  const Treatment treatment = treat(flags, geometry_words, packet_instance_, meets_front, true);
  lanes &= to_bits((load_floats(rows_.t_min) < crossing.t) & (crossing.t < load_floats(rows_.committed.t)) &
                   (treatment.is_culled == 0U));
  const auto write = [&](base::RayHit& hit, uint32_t written) __attribute__((always_inline)) {
    const Mask16 chosen = to_mask(written);
    store_where(hit.t, chosen, crossing.t);
    store_where(hit.kind, chosen, kind_of_hit(treatment, hits.elements, true));
    store_where(hit.instance, chosen, U32x16(packet_instance_.index));
    store_where(hit.custom_index, chosen, U32x16(packet_instance_.custom_index_and_mask & max_instances));
    store_where(hit.record_offset, chosen, U32x16(packet_instance_.record_offset_and_flags & max_instances));
    store_where(hit.geometry, chosen, geometry_words & max_geometries);
    store_where(hit.primitive, chosen, words_of_row(primitive_row));
    store_where(hit.leaf, chosen, U32x16(leaf));
    store_where(hit.attributes[0], chosen, crossing.u);
    store_where(hit.attributes[1], chosen, crossing.v);
  };
  const uint32_t opaque = lanes & to_bits(treatment.is_opaque != 0U);
  write(rows_.committed, opaque);
  alive_ &= ~(opaque & to_bits((flags & base::ray_flag::terminate_on_first_hit) != 0U));
  if (opaque == lanes) return;
  write(rows_.candidate, lanes & ~opaque);
  store_where(rows_.progress, to_mask(lanes & ~opaque), U32x16(base::ray_progress::at_candidate));
  alive_ &= ~(lanes & ~opaque);
}

// A ray is seldom inside two triangles of a leaf, so the hits of all are mostly taken at once.
inline void Traversal::visit_triangles_as_packet(const Tree& tree, Link leaf, uint32_t lanes) {
  const Frames& frames = frames_[bottom];
  const std::byte* memory = tree.leaf(leaf);
  const size_t count = count_of(leaf);
  std::array<const float*, 3> axes{};
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    axes[axis] = reinterpret_cast<const float*>(memory) +
                 first_row_of_axis(frames.z_axis[std::countr_zero(lanes)], axis) * count;
  }
  for (uint32_t element = 0; element < count; lanes &= alive_) {
    LeafHits hits{};
    uint32_t found = 0;
    for (; element < count; ++element) {
      const ShearedTriangle<F32x16> triangle = shear_triangle(
          frames.sheared, [&](uint32_t axis, uint32_t vertex) { return F32x16(axes[axis][vertex * count + element]); });
      const uint32_t inside = lanes & may_be_inside(triangle.edges, F32x16(0.0F));
      if ((inside & found) != 0) break;
      found |= inside;
      const Mask16 chosen = to_mask(inside);
      TUFF_UNROLL for (uint32_t vertex = 0; vertex < 3; ++vertex) {
        hits.z[vertex] = select(chosen, triangle.z[vertex], hits.z[vertex]);
        hits.edges[vertex] = select(chosen, triangle.edges[vertex], hits.edges[vertex]);
      }
      hits.elements = select(chosen, U32x16(element), hits.elements);
    }
    if (found != 0) take_packet_hits(memory, leaf, found, hits);
  }
}

// False if the packet has to break up. Its stack then holds all that is left to do.
template <Level InLevel>
bool Traversal::walk_packet(const Tree& tree, uint32_t lanes) {
  const Frames& frames = frames_[InLevel];
  const uint32_t octant = frames.octant[std::countr_zero(lanes)];
  const uint32_t floor = packet_height_;
  for (const Link link : {no_link, tree.root}) {
    packet_entries_[packet_height_] = {link, lanes};
    packet_distances_[packet_height_++] = -__builtin_inff();
  }
  // Each box is a candidate, so a packet would only fall apart there.
  if (InLevel == bottom && (tree.contents == Contents::boxes || lanes_like_first(bottom, lanes) != lanes)) return false;

  const Beam beam(frames, rows_, lanes, octant);
  if (!beam.is_sound()) return false;

  uint32_t visits_left = tree.node_count;
  while (packet_height_ > floor + 1) {
    const auto [link, wanted] = packet_entries_[--packet_height_];
    const F32x16 t_max = load_floats(rows_.committed.t);
    const uint32_t active = wanted & alive_ & at_most(packet_distances_[packet_height_], t_max * far_scale);
    if (active == 0) continue;
    packet_credit_ = std::min(packet_credit_ + std::popcount(active) - break_even_lanes, most_credit);
    if (packet_credit_ < 0) {
      ++packet_height_;
      return false;
    }

    const bool is_node = count_of(link) == 0;
    if (is_node ? index_of(link) >= tree.node_count || packet_height_ >= stack_limit || visits_left-- == 0
                : !tree.holds_leaf(link)) [[unlikely]] {
      give_up(active, InLevel, packet_instance_);
    } else if (is_node) {
      const Node& node = tree.nodes[index_of(link)];
      const uint32_t order = node.links.order(octant);
      const F32x16 t_min = load_floats(rows_.t_min);
      const std::array inverse = frames.inverse;
      const std::array near_offset = frames.near_offset;
      const std::array far_offset = frames.far_offset;
      uint32_t height = packet_height_;
      for (uint32_t places = beam.may_meet(node, octant, unpack_indices(order)); places != 0; places &= places - 1) {
        const uint32_t place = std::countr_zero(places);
        const uint32_t child = order >> 3 * place & 7;
        prefetch(tree, primitive_bytes(InLevel == top ? Contents::instances : Contents::triangles),
                 node.links.children[child]);
        std::array<F32x16, 3> near;
        std::array<F32x16, 3> far;
        TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
          const uint32_t side = octant >> axis & 1;
          near[axis] = fma(node.planes[axis][side][child], inverse[axis], near_offset[axis]);
          far[axis] = fma(node.planes[axis][side ^ 1][child], inverse[axis], far_offset[axis]);
        }
        const F32x16 distance = max(max(near[0], near[1]), max(near[2], t_min));
        const uint32_t meeting = active & at_most(distance, min(min(far[0], far[1]), min(far[2], t_max)) * far_scale);
        packet_entries_[height] = {node.links.children[child], meeting};
        packet_distances_[height] = distance;
        height += meeting != 0 ? 1 : 0;
      }
      packet_height_ = height;
    } else if constexpr (InLevel == top) {
      if (!visit_instance_as_packet(link, active)) return false;
    } else {
      visit_triangles_as_packet(tree, link, active);
      if ((lanes & alive_) == 0) break;
    }
  }
  packet_height_ = floor;
  return true;
}

bool Traversal::visit_instance_as_packet(Link leaf, uint32_t lanes) {
  packet_in_instance_ = enter_instance(leaf, lanes, packet_instance_, packet_tree_);
  if (packet_in_instance_ != 0 && !walk_packet<bottom>(packet_tree_, packet_in_instance_)) return false;
  packet_in_instance_ = 0;
  return true;
}

void Traversal::run_packet(uint32_t lanes) {
  packet_height_ = packet_in_instance_ = 0;
  packet_credit_ = most_credit;
  if (walk_packet<top>(top_tree_, lanes)) {
    alive_ &= ~lanes;
  } else {
    break_up_packet(lanes);
  }
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

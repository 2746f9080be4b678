#include "ray/kernels/packet_leaf.h"

#include "base/lanes/permute.h"
#include "ray/kernels/batch.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

// For each ray, the triangle of the leaf that it may be inside.
struct LeafHits {
  std::array<F32x16, 3> z, edges;
  U32x16 elements;
};

// Replaces the lanes' crossings with exact ones, and gives the lanes that then miss.
[[gnu::noinline]] uint32_t cross_near_edges(const PacketLeaf& leaf, const Frame& frame, uint32_t lanes,
                                            const U32x16& elements, Crossing<F32x16>& crossing) {
  const auto& [origin, shear] = frame.sheared;
  uint32_t misses = 0;
  for (; lanes != 0; lanes &= lanes - 1) {
    const uint32_t lane = std::countr_zero(lanes);
    const ShearedRay<float> ray{{origin[0][lane], origin[1][lane], origin[2][lane]}, {shear[0][lane], shear[1][lane]}};
    const auto coordinate = [&](uint32_t axis, uint32_t vertex) {
      const size_t row = first_row_of_axis(leaf.z_axis, axis) + vertex;
      return reinterpret_cast<const float*>(leaf.memory)[row * count_of(leaf.link) + elements[lane]];
    };
    const auto exact = cross_near_edge(shear_triangle(ray, coordinate), frame.direction_z[lane]);
    if (!exact) misses |= 1U << lane;
    const Crossing<float> found = exact.value_or(Crossing<float>{});
    const Mask16 is_other = ~to_mask(1U << lane);
    crossing = {select(is_other, crossing.t, found.t), select(is_other, crossing.u, found.u),
                select(is_other, crossing.v, found.v), select(is_other, crossing.signed_area, found.signed_area)};
  }
  return misses;
}

// Gives the lanes that stop.
TUFF_INLINE uint32_t take_hits(const PacketLeaf& leaf, const Frame& frame, base::RayRows& rows, uint32_t lanes,
                               const LeafHits& hits) {
  const F32x16& direction_z = frame.direction_z;
  Crossing<F32x16> crossing = cross_inside<F32x16>({.z = hits.z, .edges = hits.edges}, direction_z);
  const uint32_t on_edge = lanes & to_bits(insideness(hits.edges) == 0.0F);
  if (on_edge != 0) [[unlikely]] {
    // Copies, so that the usual way keeps its own in registers.
    Crossing<F32x16> exact = crossing;
    lanes &= ~cross_near_edges(leaf, frame, on_edge, U32x16(hits.elements), exact);
    crossing = exact;
  }
  const auto words_of_row = [&](size_t row) {
    const std::byte* start = leaf.memory + row * count_of(leaf.link) * sizeof(uint32_t);
    return permute(load_eights(start, start), hits.elements);
  };
  const U32x16 geometry_words = words_of_row(geometry_row);
  const U32x16 flags = load_words(rows.flags);
  const U32x16 meets_front = ~(as<uint32_t>(crossing.signed_area) ^ as<uint32_t>(direction_z)) >> 31U;
  const Treatment treatment = treat(flags, geometry_words, leaf.instance, meets_front, true);
  lanes &= to_bits((load_floats(rows.t_min) < crossing.t) & (crossing.t < load_floats(rows.committed.t)) &
                   (treatment.is_culled == 0U));
  const auto write = [&](base::RayHit& hit, uint32_t written) __attribute__((always_inline)) {
    const Mask16 chosen = to_mask(written);
    store_where(hit.t, chosen, crossing.t);
    store_where(hit.kind, chosen, kind_of_hit(treatment, hits.elements, true));
    store_where(hit.instance, chosen, U32x16(leaf.instance.index));
    store_where(hit.custom_index, chosen, U32x16(leaf.instance.custom_index_and_mask & max_instances));
    store_where(hit.record_offset, chosen, U32x16(leaf.instance.record_offset_and_flags & max_instances));
    store_where(hit.geometry, chosen, geometry_words & max_geometries);
    store_where(hit.primitive, chosen, words_of_row(primitive_row));
    store_where(hit.leaf, chosen, U32x16(leaf.link));
    store_where(hit.attributes[0], chosen, crossing.u);
    store_where(hit.attributes[1], chosen, crossing.v);
  };
  const uint32_t opaque = lanes & to_bits(treatment.is_opaque != 0U);
  write(rows.committed, opaque);
  const uint32_t ended = opaque & to_bits((flags & base::ray_flag::terminate_on_first_hit) != 0U);
  if (opaque == lanes) return ended;
  write(rows.candidate, lanes & ~opaque);
  store_where(rows.progress, to_mask(lanes & ~opaque), U32x16(base::ray_progress::at_candidate));
  return ended | (lanes & ~opaque);
}

}  // namespace

// A ray is seldom inside two triangles of a leaf, so the hits of all are mostly taken at once.
uint32_t visit_triangles(const PacketLeaf& leaf, const Frame& frame, base::RayRows& rows, uint32_t lanes) {
  uint32_t stopped = 0;
  const size_t count = count_of(leaf.link);
  std::array<const float*, 3> axes{};
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    axes[axis] = reinterpret_cast<const float*>(leaf.memory) + first_row_of_axis(leaf.z_axis, axis) * count;
  }
  for (uint32_t element = 0; element < count; lanes &= ~stopped) {
    LeafHits hits{};
    uint32_t found = 0;
    for (; element < count; ++element) {
      const ShearedTriangle<F32x16> triangle = shear_triangle(
          frame.sheared, [&](uint32_t axis, uint32_t vertex) { return F32x16(axes[axis][vertex * count + element]); });
      const uint32_t inside = lanes & at_most(F32x16(0.0F), insideness(triangle.edges));
      if ((inside & found) != 0) break;
      found |= inside;
      const Mask16 chosen = to_mask(inside);
      TUFF_UNROLL for (uint32_t vertex = 0; vertex < 3; ++vertex) {
        hits.z[vertex] = select(chosen, triangle.z[vertex], hits.z[vertex]);
        hits.edges[vertex] = select(chosen, triangle.edges[vertex], hits.edges[vertex]);
      }
      hits.elements = select(chosen, U32x16(element), hits.elements);
    }
    if (found != 0) stopped |= take_hits(leaf, frame, rows, found, hits);
  }
  return stopped;
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

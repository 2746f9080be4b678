// Rays that go singly. They take turns, one step each, and a step through a node or a leaf has no branch. So the CPU
// overlaps the steps of different rays, and what a ray needs next is fetched while the others take theirs.
#pragma once

#include "ray/kernels/batch.h"
#include "ray/kernels/slab.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

// Where the planes and the order that an octant needs lie in a node, in bytes.
struct OctantOffsets {
  std::array<uint8_t, 3> near_planes, far_planes;
  uint16_t order;
};

// Where a ray is in one structure, with all that a step needs at hand.
struct Walk {
  Slab<F32x4> slab;
  Tree tree;
  uint32_t visits_left;  // No node of a tree is visited twice, so this ends a walk through one that has a cycle.
  Link covered;          // What the ray's stack holds lies under this. It is the root unless the ray has been resumed.
  OctantOffsets offsets;
  uint32_t primitive_bytes;
  Link all_if_top;  // All ones in the top level, whose leaves are instances and so are not tested here; else zero.
};

struct alignas(64) SingleRay {
  // That leaves room for whole vectors after the limit.
  static constexpr uint32_t stack_room = 368;
  static_assert(stack_room >= stack_limit + 2 * node_width);

  void push(Link link, float distance = -__builtin_inff()) {
    links[height] = link;
    distances[height++] = distance;
  }
  [[nodiscard]] Level level() const { return walk.all_if_top != 0 ? top : bottom; }
  [[nodiscard]] uint32_t word(const base::LaneWords& row) const { return row.lane[index % base::lane_count]; }
  [[nodiscard]] float number(const base::LaneWords& row) const { return std::bit_cast<float>(word(row)); }

  Walk walk;
  float t_min, t_max;
  Link next;  // A node, a leaf, or the mark at the end of a walk.
  uint32_t height;

  // In an instance, with the axes turned for the triangle test.
  F32x4 origin;
  F32x4 shear;  // Its z is the direction's.
  std::array<uint8_t, 3> first_rows;
  uint8_t index;  // In the batch.
  InstanceFacts instance;
  base::RayRows* rows;
  Walk top_walk;

  alignas(32) std::array<Link, stack_room> links;
  std::array<float, stack_room> distances;
};
static_assert(sizeof(SingleRay) / 64 % 2 == 1, "neighbours would compete for cache sets");

class SingleRays {
 public:
  // `rays` has room for those of the batch, and may hold anything.
  SingleRays(Batch& batch, SingleRay* rays) : batch_(batch), rays_(rays) {}

  SingleRay& operator[](uint32_t index) const { return rays_[index]; }

  // A packet hands a ray over with these and `push`, in the order in which it went itself. `take_over` ends that.
  void start_at_top(uint32_t index);
  bool enter_instance(SingleRay& ray, uint32_t instance_index);
  void take_over(Rays rays);

  void run(Rays fresh, Rays resumed);

 private:
  // The triangles of a leaf that a ray may hit.
  struct LeafHits {
    F32x8 t, u, v, signed_area;
    SingleRay* ray;
    uint32_t elements, near_edges;
  };
  struct List {
    [[nodiscard]] SingleRay* const* begin() const { return rays.data(); }
    [[nodiscard]] SingleRay* const* end() const { return rays.data() + count; }

    std::array<SingleRay*, most_calls * base::lane_count + 1> rays;
    size_t count = 0;
  };
  struct Turn {
    List at_node, at_leaf;
    List elsewhere;  // At an instance, or at the end of a walk.
  };

  void start(uint32_t index);
  void resume(uint32_t index);
  void step();
  void pop_all(const List& rays);
  void visit_node(SingleRay& ray, uint32_t node_index, uint32_t wanted_places);
  bool visit_leaf(SingleRay& ray, uint32_t first_element, LeafHits& hits);
  void visit_boxes(SingleRay& ray, uint32_t elements);
  void take_triangles(const LeafHits& hits);
  void write_hit(SingleRay& ray, bool is_candidate, uint32_t element, uint32_t kind, std::array<float, 3> t_u_v);
  bool end_walk(SingleRay& ray);
  void climb(SingleRay& ray);
  void give_up(SingleRay& ray);
  void stop(SingleRay& ray);

  Batch& batch_;
  SingleRay* rays_;
  std::array<Turn, 2> turns_;
  Turn* next_turn_ = turns_.data();
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL

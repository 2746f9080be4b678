#include "ray/kernels/packets.h"

#include "ray/kernels/beam.h"
#include "ray/kernels/packet_leaf.h"

namespace tuff::ray::TUFF_CPU_LEVEL {
namespace {

// A step of a packet costs about as much as this many steps of single rays. A packet earns credit for each ray beyond
// that, and breaks up when it has none left.
template <uint32_t Calls>
constexpr int32_t break_even_rays = Calls == 1 ? 3 : 6;
constexpr int32_t most_credit_of_call = 24;

// With AVX-512, testing rays that are not there costs less than a branch.
TUFF_INLINE bool skips(Rays rays, uint32_t call) { return part_count > 1 && lanes_of(rays, call) == 0; }

TUFF_INLINE void note_signs(std::array<Rays, 5>& traits, const Vector16& direction, uint32_t call) {
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) traits[axis] |=
      rays_of(to_bits(as<int32_t>(direction[axis])), call);
}

TUFF_INLINE Interval<F32x16> cross_box(const Frame& frame, const base::RayRows& rows, const Vector16& near_planes,
                                       const Vector16& far_planes) {
  Vector16 near;
  Vector16 far;
  TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
    near[axis] = fma(near_planes[axis], frame.slabs[axis].inverse, frame.slabs[axis].near_offset);
    far[axis] = fma(far_planes[axis], frame.slabs[axis].inverse, frame.slabs[axis].far_offset);
  }
  return overlap(near, far, load_floats(rows.t_min), load_floats(rows.committed.t));
}

}  // namespace

Rays Packets::aim(Rays rays) {
  Course& course = courses_[top];
  course.tree = batch_.top_tree;
  course.traits = {};
  Rays aimed = 0;
  for (uint32_t call = 0; call < batch_.call_count; ++call) {
    const base::RayRows& rows = batch_.rows(call);
    const Vector16 direction = load_vector(rows.direction);
    aimed |= rays_of(course.frames[call].aim(load_vector(rows.origin), direction) &
                         at_most(load_floats(rows.t_min), load_floats(rows.committed.t)),
                     call);
    note_signs(course.traits, direction, call);
  }
  return rays & aimed;
}

// Sets the course for the rays that can go with the first.
template <Level InLevel>
TUFF_INLINE Rays Packets::choose_like_first(Rays rays) {
  Course& course = courses_[InLevel];
  const uint32_t first = std::countr_zero(rays);
  uint32_t own = 0;
  TUFF_UNROLL for (uint32_t trait = 0; trait < (InLevel == top ? 3 : 5); ++trait) {
    const Rays has_it = course.traits[trait] >> first & 1;
    rays &= course.traits[trait] ^ (has_it - 1);
    own |= has_it << trait;
  }
  course.octant = own % octant_count;
  course.z_axis = std::countr_zero(own / octant_count | 4);
  return rays;
}

// For rays that are known to meet it.
TUFF_INLINE void Packets::push_met(Link link, Rays rays) {
  links_[height_] = link;
  for (uint32_t call = 0; call < width_; ++call) distances_[height_ * width_ + call] = -__builtin_inff();
  rays_[height_++] = rays;
}

// False if the packet has to break up. Its stack then holds all that is left to do.
template <Level InLevel, uint32_t Calls>
bool Packets::walk(Rays rays) {
  const Course& course = courses_[InLevel];
  const Tree tree = course.tree;
  const Beam beam(batch_, course.frames.data(), rays, course.octant);
  const int32_t most_credit = most_credit_of_call * Calls;
  const uint32_t floor = height_;
  uint32_t height = height_;
  uint32_t visits_left = tree.node_count;
  // Each box is a candidate, so a packet would only fall apart there.
  if (tree.contents == Contents::boxes || !beam.is_sound()) credit_ = INT16_MIN;
  // A call that has no ray here has no frame, and stray bits could be slow denormals.
  std::array<const Frame*, Calls> frames{};
  std::array<const base::RayRows*, Calls> rows{};
  for (uint32_t call = 0; call < Calls; ++call) {
    const uint32_t own = lanes_of(rays, call) != 0 ? call : std::countr_zero(rays) / base::lane_count;
    frames[call] = &course.frames[own];
    rows[call] = &batch_.rows(own);
  }
  const uint32_t octant = course.octant;
  F32x16* const distances = distances_;
  Link link = tree.root;
  for (Rays active = rays;; link = links_[height]) {
    credit_ = std::min(credit_ + std::popcount(active) - break_even_rays<Calls>, most_credit);
    if (credit_ < 0) {
      height_ = height;
      push_met(link, active);
      return false;
    }
    const bool is_node = count_of(link) == 0;
    if (is_node ? index_of(link) >= tree.node_count || height >= stack_limit - 2 || visits_left-- == 0
                : !tree.holds_leaf(link)) [[unlikely]] {
      batch_.give_up(active, InLevel, instance_);
    } else if (is_node) {
      const Node& node = tree.nodes[index_of(link)];
      const uint32_t order = node.links.order(octant);
      for_each_bit(
          beam.may_meet(node, octant, unpack_indices(order)), [&](uint32_t place) __attribute__((always_inline)) {
            const uint32_t child = order >> 3 * place & 7;
            links_[height] = node.links.children[child];
            prefetch(tree, primitive_bytes(InLevel == top ? Contents::instances : Contents::triangles), links_[height]);
            const auto planes = [&](uint32_t sides) {
              return Vector16{node.planes[0][sides & 1][child], node.planes[1][sides >> 1 & 1][child],
                              node.planes[2][sides >> 2 & 1][child]};
            };
            const Vector16 near_planes = planes(octant);
            const Vector16 far_planes = planes(~octant);
            Rays meeting = 0;
            TUFF_UNROLL for (uint32_t call = 0; call < Calls; ++call) {
              if (skips(active, call)) continue;
              const Interval interval = cross_box(*frames[call], *rows[call], near_planes, far_planes);
              distances[height * Calls + call] = interval.near;
              meeting |= rays_of(at_most(interval.near, interval.far), call);
            }
            rays_[height] = meeting &= active;
            height += meeting != 0 ? 1 : 0;
          });
    } else if constexpr (InLevel == top) {
      height_ = height;
      if (!visit_instance(link, active)) return false;
    } else {
      const PacketLeaf leaf{tree.leaf(link), link, course.z_axis, instance_};
      for (Rays left = active; left != 0;) {
        const uint32_t call = Calls == 1 ? 0 : std::countr_zero(left) / base::lane_count;
        batch_.alive &=
            ~rays_of(visit_triangles(leaf, course.frames[call], batch_.rows(call), lanes_of(left, call)), call);
        left &= ~rays_of(all_lanes, call);
      }
      if ((rays & batch_.alive) == 0) height = floor;
    }
    do {
      if (height == floor) {
        height_ = floor;
        return true;
      }
      const Rays wanted = rays_[--height] & batch_.alive;
      active = 0;
      TUFF_UNROLL for (uint32_t call = 0; call < Calls; ++call) {
        if (skips(wanted, call)) continue;
        active |=
            rays_of(at_most(distances[height * Calls + call], load_floats(rows[call]->committed.t) * far_scale), call);
      }
      active &= wanted;
    } while (active == 0);
  }
}

template <Level InLevel>
TUFF_INLINE bool Packets::walk(Rays rays) {
  return width_ == 1 ? walk<InLevel, 1>(rays) : walk<InLevel, most_calls>(rays);
}

bool Packets::visit_instance(Link leaf, Rays rays) {
  Instance instance;
  if (!batch_.find_instance(index_of(leaf), rays, instance)) return true;
  const auto having = [&](base::LaneWords base::RayRows::* row, uint32_t bits) {
    Rays found = 0;
    for (uint32_t call = 0; call < batch_.call_count; ++call)
      found |= rays_of(to_bits((load_words(batch_.rows(call).*row) & bits) != 0U), call);
    return found;
  };
  rays &= having(&base::RayRows::cull_mask, instance.facts.custom_index_and_mask >> 24);
  if (rays == 0 || !batch_.open_instance(rays, instance)) return true;
  rays &= ~having(&base::RayRows::flags, instance.skipping_flags);

  Course& course = courses_[bottom];
  course.tree = *instance.tree;
  course.traits = {};
  Rays left = 0;
  for (uint32_t call = 0; call < batch_.call_count; ++call) {
    if (lanes_of(rays, call) == 0) continue;
    const base::RayRows& rows = batch_.rows(call);
    const Vector16 direction = transform(*instance.world_to_object, load_vector(rows.direction), false);
    Frame& frame = course.frames[call];
    left |= rays &
            rays_of(frame.aim(transform(*instance.world_to_object, load_vector(rows.origin), true), direction), call);
    const auto [along_x, along_y] = frame.turn(direction);
    note_signs(course.traits, direction, call);
    course.traits[3] |= rays_of(along_x, call);
    course.traits[4] |= rays_of(along_y, call);
  }
  instance_ = instance.facts;
  top_height_ = height_;
  while (left != 0) {
    in_instance_ = left;
    const Rays alike = choose_like_first<bottom>(left);
    left &= ~alike;
    if (walk<bottom>(alike)) continue;
    push_met(course.tree.root, left);
    return false;
  }
  in_instance_ = 0;
  return true;
}

void Packets::break_up(Rays rays) {
  const auto hand_over = [&](uint32_t first, uint32_t end) {
    for (uint32_t entry = first; entry < end; ++entry) {
      for (uint32_t call = 0; call < batch_.call_count; ++call) {
        const uint32_t lanes = lanes_of(rays_[entry] & batch_.alive, call);
        if (lanes == 0) continue;
        const F32x16& distances = distances_[entry * width_ + call];
        for_each_bit(
            lanes & at_most(distances, load_floats(batch_.rows(call).committed.t) * far_scale),
            [&](uint32_t lane) { singles_[call * base::lane_count + lane].push(links_[entry], distances[lane]); });
      }
    }
  };
  const uint32_t top_height = in_instance_ != 0 ? top_height_ : height_;
  // Most rays have nothing left to visit, and end here.
  Rays wanted = 0;
  for (uint32_t entry = 0; entry < height_; ++entry) wanted |= rays_[entry];
  batch_.alive &= ~rays | wanted;
  for_each_bit(rays & batch_.alive, [&](uint32_t index) { singles_.start_at_top(index); });
  hand_over(0, top_height);
  Rays inside = 0;
  for (uint32_t entry = top_height; entry < height_; ++entry) inside |= rays_[entry];
  for_each_bit(inside & batch_.alive, [&](uint32_t index) {
    if (!singles_.enter_instance(singles_[index], instance_.index)) batch_.alive &= ~(Rays{1} << index);
  });
  hand_over(top_height, height_);
  singles_.take_over(rays);
}

Rays Packets::run(Rays rays) {
  // Rays that are spread evenly over the octants of a hemisphere make none.
  const int least_rays = std::max(6, std::popcount(rays) * 7 / 16);
  for (Rays left = rays; std::popcount(left) >= least_rays;) {
    const Rays alike = choose_like_first<top>(left);
    left &= ~alike;
    if (std::popcount(alike) < least_rays) continue;
    rays &= ~alike;
    height_ = in_instance_ = 0;
    credit_ = INT16_MAX;
    if (walk<top>(alike)) {
      batch_.alive &= ~alike;
    } else {
      break_up(alike);
    }
  }
  return rays;
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

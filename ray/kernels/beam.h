// A bound on all the rays of a packet. One test of it against a node's eight children leaves the few that any ray can
// meet, and only those are tested against each ray. It never leaves out a child that a ray's own test would pass.
#pragma once

#include "base/lanes/quads.h"
#include "ray/kernels/traversal.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

class Beam {
 public:
  // The lanes share `octant`.
  TUFF_INLINE Beam(const Frames& frames, const base::RayRows& rows, uint32_t lanes, uint32_t octant) {
    const Mask16 is_absent = ~to_mask(lanes);
    const auto least = [&](const std::array<F32x16, 3>& vector, const F32x16& fourth, float sign) {
      const auto own = [&](const F32x16& row) { return select(is_absent, F32x16(__builtin_inff()), row * sign); };
      const auto [a, b, c, d] = transpose_quads<float>({own(vector[0]), own(vector[1]), own(vector[2]), own(fourth)});
      const F32x16 all = min(min(a, b), min(c, d));
      return lesser(lesser(quad<0>(all), quad<1>(all)), lesser(quad<2>(all), quad<3>(all))) * sign;
    };
    const Four low_inverse = least(frames.inverse, load_floats(rows.t_min), 1);
    const Four high_inverse = least(frames.inverse, load_floats(rows.committed.t), -1);
    const Four low_origin = least(frames.origin, 0.0F, 1);
    const Four high_origin = least(frames.origin, 0.0F, -1);
    t_min_ = low_inverse[3];
    t_max_ = high_inverse[3];

    // The margins are several times those by which a ray's own test leans outwards and rounds.
    const Four pad = -lesser(low_origin, -high_origin) * 0x1p-20F + 0x1p-40F;
    const auto is_backwards = (static_cast<int32_t>(octant) & Quad<int32_t>{1, 2, 4, 0}) != 0;
    near_inverse_ = (is_backwards ? high_inverse : low_inverse) * (1 - 0x1p-20F);
    far_inverse_ = (is_backwards ? low_inverse : high_inverse) * (1 + 0x1p-20F);
    near_offset_ = -(is_backwards ? low_origin - pad : high_origin + pad) * near_inverse_;
    far_offset_ = -(is_backwards ? high_origin + pad : low_origin - pad) * far_inverse_;
  }

  // The bound holds only ahead of the origins, and while nothing overflows or underflows.
  [[nodiscard]] TUFF_INLINE bool is_sound() const {
    const auto holds = ((near_offset_ + far_offset_) * 0.0F == 0.0F) & (near_inverse_ * near_inverse_ > 0x1p-120F);
    return t_min_ >= 0 && (holds[0] & holds[1] & holds[2]) != 0;
  }

  // One bit for each place of `order`.
  [[nodiscard]] TUFF_INLINE uint32_t may_meet(const Node& node, uint32_t octant, U32x8 order) const {
    std::array<F32x8, 3> near;
    std::array<F32x8, 3> far;
    TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      const uint32_t side = octant >> axis & 1;
      const auto planes = [&](uint32_t of_side) { return load_scalar<F32x8>(&node.planes[axis][of_side]); };
      near[axis] = fma(planes(side), eight(near_inverse_[axis]), eight(near_offset_[axis]));
      far[axis] = fma(planes(side ^ 1), eight(far_inverse_[axis]), eight(far_offset_[axis]));
    }
    return at_most(permute(max(max(near[0], near[1]), max(near[2], eight(t_min_))), order),
                   permute(min(min(far[0], far[1]), min(far[2], eight(t_max_))) * far_scale, order));
  }

 private:
  using Four = Quad<float>;  // By axis.
  TUFF_INLINE static Four lesser(Four a, Four b) { return a < b ? a : b; }

  Four near_inverse_, far_inverse_, near_offset_, far_offset_;
  float t_min_, t_max_;
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL

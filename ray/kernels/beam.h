// A bound on all the rays of a packet. One test of it against a node's eight children leaves the few that any ray can
// meet, and only those are tested against each ray. It never leaves out a child that a ray's own test would pass.
#pragma once

#include "ray/kernels/batch.h"
#include "ray/kernels/frame.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

class Beam {
 public:
  // The rays share `octant`. There is a frame for each call.
  TUFF_INLINE Beam(const Batch& batch, const Frame* frames, Rays rays, uint32_t octant) {
    // The inverses with the ray's start or its end, and the origins: the least of each, and of their negations.
    std::array<Lanes4<float>, 4> bounds;
    bounds.fill({__builtin_inff(), __builtin_inff(), __builtin_inff(), __builtin_inff()});
    for (uint32_t call = 0; call < batch.call_count; ++call) {
      if (lanes_of(rays, call) == 0) continue;
      const Mask16 is_absent = ~to_mask(lanes_of(rays, call));
      const auto add = [&](F32x16& least, const F32x16& row) {
        least = min(least, select(is_absent, F32x16(__builtin_inff()), row));
      };
      TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
        add(bounds[0][axis], frames[call].slabs[axis].inverse);
        add(bounds[1][axis], -frames[call].slabs[axis].inverse);
        add(bounds[2][axis], frames[call].origin[axis]);
        add(bounds[3][axis], -frames[call].origin[axis]);
      }
      add(bounds[0][3], load_floats(batch.rows(call).t_min));
      add(bounds[1][3], -load_floats(batch.rows(call).committed.t));
    }
    const auto least = [](const Lanes4<float>& rows) {
      const auto [a, b, c, d] = transpose_quads(rows);
      const F32x16 all = min(min(a, b), min(c, d));
      return min(min(quad<0>(all), quad<1>(all)), min(quad<2>(all), quad<3>(all)));
    };
    const F32x4 low_inverse = least(bounds[0]);
    const F32x4 high_inverse = -least(bounds[1]);
    const F32x4 low_origin = least(bounds[2]);
    const F32x4 high_origin = -least(bounds[3]);
    t_min_ = low_inverse[3];
    t_max_ = high_inverse[3];

    // The margins are several times those by which a ray's own test leans outwards and rounds.
    const F32x4 pad = -min(low_origin, -high_origin) * 0x1p-20F + 0x1p-40F;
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
    const Interval interval = overlap(near, far, eight(t_min_), eight(t_max_));
    return at_most(permute(interval.near, order), permute(interval.far, order));
  }

 private:
  F32x4 near_inverse_, far_inverse_, near_offset_, far_offset_;
  float t_min_, t_max_;
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL

// Where a ray meets the planes of boxes. Packets and single rays both work it out here, so they agree to the bit.
#pragma once

#include "ray/kernels/eight.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

// With the margins of the boxes, this makes up for every other rounding of the box and triangle tests.
inline constexpr float far_scale = 1 + 0x1p-20F;

// A plane is reached at `plane * inverse + offset`. The offsets lean outwards by their own rounding. `Real` is one axis
// of sixteen rays, or the axes of one.
template <class Real>
struct Slab {
  Real inverse, near_offset, far_offset;

  // Zero where the ray can be traced, and a NaN elsewhere.
  [[nodiscard]] TUFF_INLINE Real flaws(const Real& direction) const { return near_offset * 0.0F + direction * 0.0F; }
};

TUFF_INLINE F32x16 with_sign_of(const F32x16& size, const F32x16& other) {
  return as<float>(as<uint32_t>(size) | (as<uint32_t>(other) & 0x8000'0000U));
}
TUFF_INLINE F32x4 with_sign_of(F32x4 size, F32x4 other) { return (F32x4)((U32x4)size | ((U32x4)other & 0x8000'0000U)); }

// `longest` is the size of the direction's longest component.
template <class Real>
TUFF_INLINE Slab<Real> make_slab(const Real& origin, const Real& direction, const Real& longest) {
  // A component below this moves the ray by less than any margin of a box, so it need not have an infinite inverse.
  const Real shortest = max(longest * 0x1p-60F, 0x1p-100F - Real{});
  const Real inverse = 1.0F / with_sign_of(max(abs(direction), shortest), direction);
  const Real reach = origin * inverse;
  const Real lean = abs(reach) * 0x1p-22F;
  return {inverse, -reach - lean, lean - reach};
}

// A ray meets a box if `near` is at most `far`.
template <class Real>
struct Interval {
  Real near, far;
};

template <class Real>
TUFF_INLINE Interval<Real> overlap(const std::array<Real, 3>& near, const std::array<Real, 3>& far, const Real& t_min,
                                   const Real& t_max) {
  return {max(max(near[0], near[1]), max(near[2], t_min)), min(min(far[0], far[1]), min(far[2], t_max)) * far_scale};
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

// The sixteen rays of a call, as the structure of one level sees them.
#pragma once

#include "ray/kernels/slab.h"
#include "ray/kernels/triangle.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

using Vector16 = std::array<F32x16, 3>;

TUFF_INLINE Vector16 load_vector(const std::array<base::LaneWords, 3>& rows) {
  return {load_floats(rows[0]), load_floats(rows[1]), load_floats(rows[2])};
}

TUFF_INLINE Vector16 transform(const base::Transform& matrix, const Vector16& vector, bool is_point) {
  Vector16 result;
  TUFF_UNROLL for (uint32_t line = 0; line < 3; ++line) {
    const F32x16 first = is_point ? fma(matrix[line][0], vector[0], matrix[line][3]) : matrix[line][0] * vector[0];
    result[line] = fma(matrix[line][2], vector[2], fma(matrix[line][1], vector[1], first));
  }
  return result;
}

struct Frame {
  // Gives the lanes that can hit anything.
  TUFF_INLINE uint32_t aim(const Vector16& new_origin, const Vector16& direction) {
    origin = new_origin;
    const F32x16 longest = longest_of(direction);
    F32x16 flaws = 0.0F;
    TUFF_UNROLL for (uint32_t axis = 0; axis < 3; ++axis) {
      slabs[axis] = make_slab(origin[axis], direction[axis], longest);
      flaws += slabs[axis].flaws(direction[axis]);
    }
    return to_bits(flaws < longest);
  }

  // For the triangle test. Gives the lanes whose longest axis is x, and those where it is y.
  TUFF_INLINE std::array<uint32_t, 2> turn(const Vector16& direction) {
    const Mask16 is_x = abs(direction[0]) == longest_of(direction);
    const Mask16 is_y = ~is_x & (abs(direction[1]) == longest_of(direction));
    const auto turned = [&](const Vector16& vector, uint32_t axis) {
      return select(is_x, vector[(axis + 1) % 3], select(is_y, vector[(axis + 2) % 3], vector[axis]));
    };
    direction_z = turned(direction, 2);
    sheared = {{turned(origin, 0), turned(origin, 1), turned(origin, 2)},
               {-turned(direction, 0) / direction_z, -turned(direction, 1) / direction_z}};
    return {to_bits(is_x), to_bits(is_y)};
  }

  TUFF_INLINE static F32x16 longest_of(const Vector16& direction) {
    return max(max(abs(direction[0]), abs(direction[1])), abs(direction[2]));
  }

  std::array<Slab<F32x16>, 3> slabs;
  Vector16 origin;
  ShearedRay<F32x16> sheared;
  F32x16 direction_z;
};

}  // namespace tuff::ray::TUFF_CPU_LEVEL

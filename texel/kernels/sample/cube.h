// Between directions and the faces of a cube.
#pragma once

#include "texel/kernels/codec.h"

namespace tuff::texel::TUFF_CPU_LEVEL {

using Vector3 = std::array<F32x16, 3>;

// A vector in a face's own axes.
struct FaceVector {
  F32x16 s, t, outward;
};

TUFF_INLINE F32x16 negate_where(const Mask16& mask, const F32x16& value) {
  return as<float>(as<uint32_t>(value) ^ (as<uint32_t>(mask) & 0x80000000U));
}

struct CubeFaces {
  Mask16 along_y, along_z, negative;  // Along x where neither of the first two is set.

  // Ties go to z, then to y.
  static TUFF_INLINE CubeFaces facing(const Vector3& direction) {
    const Mask16 along_z = abs(direction[2]) >= max(abs(direction[0]), abs(direction[1]));
    const Mask16 along_y = ~along_z & (abs(direction[1]) >= abs(direction[0]));
    return {along_y, along_z, select(along_z, direction[2], select(along_y, direction[1], direction[0])) < 0.0F};
  }

  static TUFF_INLINE CubeFaces numbered(const I32x16& face) {
    return {(face & 2) != 0, (face & 4) != 0, (face & 1) != 0};
  }

  [[nodiscard]] TUFF_INLINE I32x16 number() const { return (along_y & 2) | (along_z & 4) | (negative & 1); }

  [[nodiscard]] TUFF_INLINE FaceVector to_face(const Vector3& vector) const {
    return {negate_where(negative & ~along_y, select(along_y | along_z, vector[0], -vector[2])),
            select(along_y, negate_where(negative, vector[2]), -vector[1]),
            negate_where(negative, select(along_z, vector[2], select(along_y, vector[1], vector[0])))};
  }

  [[nodiscard]] TUFF_INLINE Vector3 from_face(const FaceVector& vector) const {
    const F32x16 major = negate_where(negative, vector.outward);
    const F32x16 s = negate_where(negative & ~along_y, vector.s);
    return {select(along_y | along_z, s, major), select(along_y, major, -vector.t),
            select(along_z, major, select(along_y, negate_where(negative, vector.t), -s))};
  }
};

struct CubeTexel {
  I32x16 x, y, face;
};

// Moves a texel that lies one step over one edge of its face onto the next face. Other texels stay, and one that is
// over two edges ends on any texel of the cube.
TUFF_INLINE CubeTexel fold_over_edge(const CubeTexel& texel, const I32x16& size) {
  // In half texels from the cube's centre, a face is `size` away. Folding a texel over the edge puts it that far out
  // along the edge's axis, and one half texel in along the old face's.
  const F32x16 width = to_float(size);
  const F32x16 s = to_float(2 * texel.x + 1 - size);
  const F32x16 t = to_float(2 * texel.y + 1 - size);
  const F32x16 outward = select(max(abs(s), abs(t)) > width, width - 1.0F, width);
  const Vector3 direction =
      CubeFaces::numbered(texel.face).from_face({clamp(s, -width, width), clamp(t, -width, width), outward});
  const CubeFaces faces = CubeFaces::facing(direction);
  const FaceVector folded = faces.to_face(direction);
  const auto index = [&](const F32x16& half_texels) { return (truncate_to_int(half_texels) + size - 1) >> 1; };
  return {index(folded.s), index(folded.t), faces.number()};
}

}  // namespace tuff::texel::TUFF_CPU_LEVEL

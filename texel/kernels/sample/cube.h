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
};

// What lies over each edge of each face, worked out from the faces' axes.
namespace cube_edges {

// An axis is 1 for x up to 3 for z, and negative if it runs backwards. By face: along s, along t and outward.
inline constexpr std::array<std::array<int, 3>, 6> face_axes{
    {{-3, -2, 1}, {3, -2, -1}, {1, 3, 2}, {1, -3, -2}, {1, -2, 3}, {-1, -2, -3}}};

inline constexpr uint32_t runs_along_x = 1;  // In the next face.
inline constexpr uint32_t runs_backwards = 2;
inline constexpr uint32_t is_far_side = 4;  // The edge is the next face's last column or row.

// Four bits for each face: the next face, and the flags above.
struct Table {
  uint32_t faces = 0;
  uint32_t flags = 0;
};

constexpr Table over_edge(size_t axis, int direction) {
  Table table;
  for (uint32_t face = 0; face < 6; ++face) {
    const std::array<int, 3>& own = face_axes[face];
    uint32_t next = 0;
    while (face_axes[next][2] != own[axis] * direction) ++next;
    const int along = own[1 - axis];
    const size_t next_axis = face_axes[next][0] == along || face_axes[next][0] == -along ? 0 : 1;
    const uint32_t flags = (next_axis == 0 ? runs_along_x : 0) |
                           (face_axes[next][next_axis] != along ? runs_backwards : 0) |
                           (face_axes[next][1 - next_axis] == own[2] ? is_far_side : 0);
    table.faces |= next << 4 * face;
    table.flags |= flags << 4 * face;
  }
  return table;
}

}  // namespace cube_edges

// The face over one edge of each lane's face: the near edge along `Axis`, or the far one.
struct CubeEdge {
  I32x16 face_step;
  Mask16 runs_along_x, runs_backwards;
  I32x16 across;  // The column or row that touches the edge.

  template <size_t Axis>
  static TUFF_INLINE CubeEdge of(const I32x16& face, const Mask16& is_near, const I32x16& last) {
    constexpr cube_edges::Table near = cube_edges::over_edge(Axis, -1);
    constexpr cube_edges::Table far = cube_edges::over_edge(Axis, 1);
    const U32x16 place = as<uint32_t>(face << 2);
    const U32x16 flags = select(is_near, U32x16(near.flags), far.flags) >> place;
    return {as<int32_t>(select(is_near, U32x16(near.faces), far.faces) >> place & 7U) - face,
            (flags & cube_edges::runs_along_x) != 0U, (flags & cube_edges::runs_backwards) != 0U,
            last & ((flags & cube_edges::is_far_side) != 0U)};
  }

  // The column and the row of the texel that touches texel `along` of the edge.
  [[nodiscard]] TUFF_INLINE std::array<I32x16, 2> texel_beside(const I32x16& along, const I32x16& last) const {
    const I32x16 next_along = select(runs_backwards, last - along, along);
    return {select(runs_along_x, next_along, across), select(runs_along_x, across, next_along)};
  }
};

}  // namespace tuff::texel::TUFF_CPU_LEVEL

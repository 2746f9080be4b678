// The watertight triangle test. The vertices are moved and sheared until the ray is the z axis, so two triangles see
// a shared edge as the same two points, and the sign of each edge function is exact or zero.
#pragma once

#include <optional>

#include "base/abi/ray_abi.h"
#include "ray/kernels/eight.h"

namespace tuff::ray::TUFF_CPU_LEVEL {

// With the axes turned so that z is the direction's longest. `Real` is a float or lanes of them.
template <class Real>
struct ShearedRay {
  std::array<Real, 3> origin;
  std::array<Real, 2> shear;  // Minus x and y of the direction, over its z.
};

// The row of a triangle leaf at which a turned axis starts.
TUFF_INLINE uint32_t first_row_of_axis(uint32_t z_axis, uint32_t turned_axis) {
  constexpr uint32_t cycle = 0x0'85285;  // A nibble each: y, z, x, y, z.
  static_assert(base::first_coordinate_row == 2);
  return cycle >> 4 * (z_axis + turned_axis) & 0xF;
}

template <class Real>
struct ShearedTriangle {
  std::array<Real, 3> x, y, z;
  std::array<Real, 3> edges;  // Each vertex's weight, times minus twice the area.
};

// `coordinate(axis, vertex)` is by the turned axes.
template <class Real, class Coordinate>
TUFF_INLINE ShearedTriangle<Real> shear_triangle(const ShearedRay<Real>& ray, const Coordinate& coordinate) {
  ShearedTriangle<Real> triangle;
  auto& [x, y, z, edges] = triangle;
  TUFF_UNROLL for (uint32_t vertex = 0; vertex < 3; ++vertex) {
    z[vertex] = coordinate(2, vertex) - ray.origin[2];
    x[vertex] = fma(ray.shear[0], z[vertex], coordinate(0, vertex) - ray.origin[0]);
    y[vertex] = fma(ray.shear[1], z[vertex], coordinate(1, vertex) - ray.origin[1]);
  }
  // Not fused: rounding both products keeps the sign, and gives a neighbour exactly the opposite value.
  edges = {x[2] * y[1] - y[2] * x[1], x[0] * y[2] - y[0] * x[2], x[1] * y[0] - y[1] * x[0]};
  return triangle;
}

// Above zero where the edge functions have one sign. At zero, one of them is zero and no two are opposite.
template <class Real>
TUFF_INLINE Real insideness(const std::array<Real, 3>& edges) {
  return max(min(min(edges[0], edges[1]), edges[2]), -max(max(edges[0], edges[1]), edges[2]));
}

template <class Real>
struct Crossing {
  Real t, u, v;
  Real signed_area;  // Has the sign of the direction's z if the ray meets the front.
};

template <class Real>
TUFF_INLINE Real depth_at(const std::array<Real, 3>& z, const Real& u, const Real& v) {
  return fma(u, z[1] - z[0], fma(v, z[2] - z[0], z[0]));
}

// For edge functions of one sign, none of them zero.
template <class Real>
TUFF_INLINE Crossing<Real> cross_inside(const ShearedTriangle<Real>& triangle, const Real& direction_z) {
  const Real area = triangle.edges[0] + triangle.edges[1] + triangle.edges[2];
  const Real u = triangle.edges[1] / area;
  const Real v = triangle.edges[2] / area;
  return {depth_at(triangle.z, u, v) / direction_z, u, v, area};
}

// For the rest. Products of floats are exact as doubles. A ray that is exactly on an edge counts as a little to one
// side of it, so exactly one of the triangles around an edge or a vertex is hit.
inline std::optional<Crossing<float>> cross_near_edge(const ShearedTriangle<float>& triangle, float direction_z) {
  std::array<double, 3> edges{};
  int sign_sum = 0;
  for (uint32_t vertex = 0; vertex < 3; ++vertex) {
    const double from_x = triangle.x[(vertex + 1) % 3];
    const double from_y = triangle.y[(vertex + 1) % 3];
    const double to_x = triangle.x[(vertex + 2) % 3];
    const double to_y = triangle.y[(vertex + 2) % 3];
    edges[vertex] = to_x * from_y - to_y * from_x;
    const double side = edges[vertex] != 0 ? edges[vertex] : to_y != from_y ? to_y - from_y : from_x - to_x;
    sign_sum += (side > 0 ? 1 : 0) - (side < 0 ? 1 : 0);
  }
  const double area = edges[0] + edges[1] + edges[2];
  if ((sign_sum != 3 && sign_sum != -3) || area == 0) return std::nullopt;
  const auto u = static_cast<float>(edges[1] / area);
  const auto v = static_cast<float>(edges[2] / area);
  return Crossing<float>{depth_at(triangle.z, u, v) / direction_z, u, v, static_cast<float>(sign_sum)};
}

}  // namespace tuff::ray::TUFF_CPU_LEVEL

#include "ray/builder/instances.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace tuff::ray {
namespace {

// All zeros if there is none, so that a ray has no direction in the instance and misses it.
base::Transform inverse_of(const base::Transform& matrix) {
  const auto at = [&](uint32_t row, uint32_t column) { return double{matrix[row % 3][column % 3]}; };
  const auto cofactor = [&](uint32_t row, uint32_t column) {
    return at(row + 1, column + 1) * at(row + 2, column + 2) - at(row + 1, column + 2) * at(row + 2, column + 1);
  };
  const double determinant = at(0, 0) * cofactor(0, 0) + at(0, 1) * cofactor(0, 1) + at(0, 2) * cofactor(0, 2);
  base::Transform inverse{};
  for (uint32_t line = 0; line < 3; ++line) {
    std::array<double, 4> values{};
    for (uint32_t axis = 0; axis < 3; ++axis) {
      values[axis] = cofactor(axis, line) / determinant;
      values[3] -= values[axis] * matrix[axis][3];
    }
    if (!std::ranges::all_of(values, [](double value) { return std::abs(value) <= std::numeric_limits<float>::max(); }))
      return {};
    std::ranges::copy(values, inverse[line].begin());
  }
  return inverse;
}

// Wide enough for the rounding here, and for that of a ray on its way into the instance.
Box transformed(const Box& own, const base::Transform& matrix) {
  const auto column = [&](uint32_t index) { return Point{matrix[0][index], matrix[1][index], matrix[2][index], 0}; };
  Box box{column(3), column(3)};
  Point reach = magnitude(column(3));
  for (uint32_t axis = 0; axis < 3; ++axis) {
    const Point a = column(axis) * own.low[axis];
    const Point b = column(axis) * own.high[axis];
    box = {box.low + lesser(a, b), box.high + greater(a, b)};
    reach += greater(magnitude(a), magnitude(b));
  }
  const Point pad = reach * 0x1p-20F;
  if (is_finite(reach)) return Box{box.low - pad, box.high + pad}.widened(0);
  return {splat(-std::numeric_limits<float>::max()), splat(std::numeric_limits<float>::max())};
}

// The box of a turned box is larger than it need be, and those of the root's children lose less by that.
Box box_around(const Tree& tree, const base::Transform& matrix) {
  if (count_of(tree.root) != 0 || index_of(tree.root) >= tree.node_count) {
    const auto& [low, high] = std::pair(tree.header().low, tree.header().high);
    return transformed({Point{low[0], low[1], low[2]}, Point{high[0], high[1], high[2]}}, matrix);
  }
  const auto& [x, y, z] = tree.nodes[index_of(tree.root)].planes;
  Box all = Box::empty();
  for (uint32_t child = 0; child < node_width; ++child) {
    const Box box{{x[0][child], y[0][child], z[0][child]}, {x[1][child], y[1][child], z[1][child]}};
    if (!box.is_empty()) all.add(transformed(box, matrix));
  }
  return all.is_empty() ? transformed(Box{}, matrix) : all;
}

}  // namespace

Box place_instance(const VkAccelerationStructureInstanceKHR& instance, const AddressSpace& space,
                   base::InstanceRecord& record, Fault& fault) {
  const auto matrix = std::bit_cast<base::Transform>(instance.transform);
  const base::Transform inverse = inverse_of(matrix);
  const uint64_t address = space.structure_address(instance.accelerationStructureReference);
  record = {inverse, uint32_t{instance.instanceCustomIndex} | uint32_t{instance.mask} << 24,
            uint32_t{instance.instanceShaderBindingTableRecordOffset} | uint32_t{instance.flags} << 24, address,
            matrix};
  fault = Fault::none;
  if (address == 0) return Box::empty();

  Tree tree;
  fault = open_tree(base::resolve_address(space.addresses, address), tree);
  if (fault == Fault::none && tree.contents == Contents::instances) fault = Fault::not_bottom_level;
  if (fault == Fault::none && tree.root != no_link && inverse != base::Transform{}) return box_around(tree, matrix);
  const Point position = {matrix[0][3], matrix[1][3], matrix[2][3], 0};
  return is_finite(position) ? Box{position, position} : Box{};
}

}  // namespace tuff::ray

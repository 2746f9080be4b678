#include "spirv_jit/translate/matrix_grid.h"

#include <bit>

#include "spirv_jit/translate/built_ins.h"

namespace tuff::spirv_jit::translate {
namespace {

// Swapping the two off-diagonal quarters of ever smaller squares takes one two-source shuffle for each row and step.
void transpose_square(Context& context, Values& rows) {
  const auto size = static_cast<uint32_t>(rows.size());
  for (uint32_t distance = size / 2; distance != 0; distance /= 2) {
    const Value is_right = not_equal(lane_in_group(context, size) & distance, 0);
    const auto across = [&](Value row) {
      return context.make(Op::permute, row.type(), {row}, std::bit_cast<uint64_t>(ir::Permutation{.flip = distance}));
    };
    for (uint32_t upper = 0; upper < size; ++upper) {
      if ((upper & distance) != 0) continue;
      const Value top = rows[upper];
      const Value bottom = rows[upper + distance];
      rows[upper] = select(is_right, across(bottom), top);
      rows[upper + distance] = select(is_right, bottom, across(top));
    }
  }
}

}  // namespace

Grid grid_of(Context& context, Id matrix) {
  const DataType& type = *context.object(matrix).type;
  if (type.kind != Kind::cooperative_matrix) refuse("%%%u is not a cooperative matrix", matrix);
  return {context.values(matrix, type.length), type.rows, type.columns};
}

GridPlace place_in_grid(Context& context, uint32_t columns, uint32_t scalar) {
  const uint32_t size = context.request.subgroup_size;
  const uint32_t run = std::min(size, base::matrix_side_step);
  const Value first = (run == size ? context.word(0) : group_start(context, run)) + scalar * size;
  return {first / columns, lane_in_group(context, run) + first % columns};
}

Value take_elements(Context& context, const Values& from, std::span<const uint32_t> known, Value numbers) {
  const auto size = static_cast<uint32_t>(known.size());
  context.spend(size);
  bool keeps_lanes = true;
  std::vector<uint32_t> scalars;
  for (uint32_t lane = 0; lane < size; ++lane) {
    keeps_lanes = keeps_lanes && known[lane] % size == lane;
    if (std::ranges::count(scalars, known[lane] / size) == 0) scalars.push_back(known[lane] / size);
  }
  Value taken;
  for (const uint32_t scalar : scalars) {
    Value moved = from.at(scalar);
    if (!keeps_lanes)
      moved = context.make(Op::shuffle, moved.type(), {moved, group_start(context, size) + numbers % size});
    taken = taken.node == nullptr ? moved : select(equal(numbers / size, scalar), moved, taken);
  }
  return taken;
}

Grid transposed(Context& context, const Grid& from) {
  const uint32_t size = context.request.subgroup_size;
  if (size > base::matrix_side_step) {
    return rearranged(context, from, from.columns, from.rows,
                      [&](auto row, auto column) { return column * from.columns + row; });
  }
  Grid grid{Values(from.parts.size()), from.columns, from.rows};
  Values square(size);
  for (uint32_t top = 0; top < from.rows; top += size) {
    for (uint32_t left = 0; left < from.columns; left += size) {
      for (uint32_t row = 0; row < size; ++row) square[row] = from.parts[((top + row) * from.columns + left) / size];
      transpose_square(context, square);
      for (uint32_t row = 0; row < size; ++row) grid.parts[((left + row) * from.rows + top) / size] = square[row];
    }
  }
  return grid;
}

}  // namespace tuff::spirv_jit::translate

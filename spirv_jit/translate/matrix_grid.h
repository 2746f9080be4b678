// Where the elements of a cooperative matrix lie, and moving them. Whatever its use, a matrix lies row after row across
// the lanes of a subgroup, and then on in the next scalar.
#pragma once

#include <algorithm>

#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

struct Grid {
  Values parts;
  uint32_t rows = 0;
  uint32_t columns = 0;
};

Grid grid_of(Context& context, Id matrix);

struct GridPlace {
  Value row, column;
};

// Of each lane's element in one scalar. Up to sixteen lanes share a row, which the uniformity analysis can see.
GridPlace place_in_grid(Context& context, uint32_t columns, uint32_t scalar);

// Each lane takes the element with its number, which `known` holds for each lane of a subgroup.
Value take_elements(Context& context, const Values& from, std::span<const uint32_t> known, Value numbers);

// `source_of(row, column)` gives the number of an element of `from`, row after row. It is called with numbers, and with
// Values.
template <class SourceOf>
Grid rearranged(Context& context, const Grid& from, uint32_t rows, uint32_t columns, const SourceOf& source_of) {
  const uint32_t size = context.request.subgroup_size;
  Grid grid{{}, rows, columns};
  std::vector<uint32_t> known(size);
  for (uint32_t first = 0; first < rows * columns; first += size) {
    for (uint32_t lane = 0; lane < size; ++lane)
      known[lane] = source_of((first + lane) / columns, (first + lane) % columns);
    const auto [row, column] = place_in_grid(context, columns, first / size);
    grid.parts.push_back(take_elements(context, from.parts, known, source_of(row, column)));
  }
  return grid;
}

Grid transposed(Context& context, const Grid& from);

}  // namespace tuff::spirv_jit::translate

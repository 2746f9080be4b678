#include "raster/geometry/assemble.h"

#include <numeric>
#include <utility>

#include "raster/geometry/topology.h"

namespace tuff::raster {
namespace {

// The indices of one instance of a piece, which the two functions below replace by places in the vertex arrays.
template <size_t Count>
struct CornerIndices {
  std::array<std::span<uint32_t>, Count> corners;

  template <class Visit>
  void for_each(Visit visit) const {
    for (size_t i = 0; i < corners[0].size(); ++i) {
#pragma GCC unroll 6
      for (const std::span<uint32_t>& corner : corners) visit(corner[i]);
    }
  }
};

// Indices that lie close together, as most do, are numbered through a table that has an entry for each.
template <size_t Count>
void place_by_table(const CornerIndices<Count> indices, uint32_t lowest, uint32_t range, GeometryScratch& scratch) {
  uint16_t* const places = scratch.places.data();
  std::fill_n(places, range, 0);
  indices.for_each([&](uint32_t index) { places[index - lowest] = 1; });
  uint32_t next = scratch.vertex_count;
  for (uint32_t i = 0; i < range; ++i) {
    scratch.vertex_indices[next] = lowest + i;
    next += std::exchange(places[i], static_cast<uint16_t>(next));
  }
  indices.for_each([&](uint32_t& index) { index = places[index - lowest]; });
  scratch.vertex_count = next;
}

// Scattered indices share the table's entries, and one that was pushed out is shaded again. What earlier batches left
// there is harmless: an entry counts only if its place holds the same index.
template <size_t Count>
void place_by_hash(const CornerIndices<Count> indices, GeometryScratch& scratch) {
  const uint32_t first = scratch.vertex_count;
  uint32_t next = first;
  indices.for_each([&](uint32_t& index) {
    uint16_t& place = scratch.places[(index * 0x9E3779B1U) / (0x100000000U / place_table_size)];
    if (place < first || place >= next || scratch.vertex_indices[place] != index) {
      scratch.vertex_indices[next] = index;
      place = static_cast<uint16_t>(next++);
    }
    index = place;
  });
  scratch.vertex_count = next;
}

template <class Entries>
void pad(Entries& entries, uint32_t count) {
  std::fill_n(entries.begin() + count, base::lane_count, entries[count - 1]);
}

// The other instances of a piece have the same shape as its first.
void repeat_for_instances(const Piece& piece, size_t corner_count, uint32_t first_vertex, uint32_t first_primitive,
                          GeometryScratch& scratch) {
  const uint32_t vertex_count = scratch.vertex_count - first_vertex;
  for (uint32_t instance = 1; instance < piece.instance_count; ++instance) {
    for (uint32_t i = 0; i < vertex_count; ++i) {
      scratch.vertex_indices[scratch.vertex_count + i] = scratch.vertex_indices[first_vertex + i];
      scratch.instances[scratch.vertex_count + i] = piece.first_instance + instance;
    }
    for (uint32_t i = 0; i < piece.primitive_count; ++i) {
      for (auto& corner : std::span(scratch.corners).first(corner_count)) {
        corner[scratch.primitive_count + i] = corner[first_primitive + i] + instance * vertex_count;
      }
      scratch.primitive_ids[scratch.primitive_count + i] = scratch.primitive_ids[first_primitive + i];
    }
    scratch.vertex_count += vertex_count;
    scratch.primitive_count += piece.primitive_count;
  }
}

// `Count` is 6 where a geometry shader sees adjacent vertices, and otherwise 3.
template <size_t Count, class IndexAt>
void assemble_piece(const DrawState& state, VkPrimitiveTopology given, const Piece piece, GeometryScratch& scratch,
                    IndexAt index_at) {
  const uint32_t first_vertex = scratch.vertex_count;
  const uint32_t first_primitive = scratch.primitive_count;
  CornerIndices<Count> indices;
  for (size_t i = 0; i < Count; ++i) indices.corners[i] = {&scratch.corners[i][first_primitive], piece.primitive_count};
  uint32_t lowest = UINT32_MAX;
  uint32_t highest = 0;
  const auto add_all = [&](VkPrimitiveTopology topology) __attribute__((always_inline)) {
    const uint32_t corner_count = Count == 3 ? describe(topology).corners : Count;
    const auto positions_of = [&](uint32_t primitive) {
      if constexpr (Count == 3) {
        return corner_positions(topology, state.provoking_vertex_last, primitive);
      } else {
        return positions_with_adjacency(topology, state.provoking_vertex_last, primitive,
                                        primitive + 1 == piece.strip.primitive_count);
      }
    };
    for (uint32_t i = 0; i < piece.primitive_count; ++i) {
      const auto positions = positions_of(piece.first_primitive + i);
      uint32_t index = 0;  // Lines and points repeat their last corner.
      for (uint32_t corner = 0; corner < Count; ++corner) {
        if (corner < corner_count) index = index_at(piece.strip.first_position + positions[corner]);
        indices.corners[corner][i] = index;
        lowest = std::min(lowest, index);
        highest = std::max(highest, index);
      }
    }
  };
  // The usual topology gets a loop of its own with no switch in it.
  if (given == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST) {
    add_all(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  } else {
    add_all(given);
  }
  if (lie_close_together(lowest, highest, piece.primitive_count)) {
    place_by_table(indices, lowest, highest - lowest + 1, scratch);
  } else {
    place_by_hash(indices, scratch);
  }
  std::fill(&scratch.instances[first_vertex], &scratch.instances[scratch.vertex_count], piece.first_instance);
  std::iota(&scratch.primitive_ids[first_primitive], &scratch.primitive_ids[first_primitive + piece.primitive_count],
            piece.strip.first_id + piece.first_primitive);
  scratch.primitive_count += piece.primitive_count;
  repeat_for_instances(piece, Count, first_vertex, first_primitive, scratch);
  if (!state.line_stipple) return;
  for (uint32_t i = first_primitive; i < scratch.primitive_count; ++i) {
    scratch.continues_line[i] =
        is_line_strip(given) && piece.first_primitive + (i - first_primitive) % piece.primitive_count != 0;
  }
}

}  // namespace

void assemble(const Draw& draw, VkPrimitiveTopology topology, std::span<const Piece> pieces, GeometryScratch& scratch) {
  scratch.vertex_count = 0;
  scratch.primitive_count = 0;
  const bool keeps_adjacent = draw.programs.geometry != nullptr && has_adjacency(topology);
  const auto assemble_all = [&](auto index_at) {
    for (const Piece& piece : pieces) {
      keeps_adjacent ? assemble_piece<6>(*draw.state, topology, piece, scratch, index_at)
                     : assemble_piece<3>(*draw.state, topology, piece, scratch, index_at);
    }
  };
  if (draw.index_bytes == 0) {
    assemble_all([](uint32_t position) { return position; });
  } else {
    with_index_type(draw.index_bytes, [&]<class Index>(Index) {
      assemble_all([indices = draw.indices](uint32_t position) { return read_index<Index>(indices, position); });
    });
  }
  pad(scratch.vertex_indices, scratch.vertex_count);
  pad(scratch.instances, scratch.vertex_count);
}

void pad_primitives(GeometryScratch& scratch, uint32_t corner_count) {
  for (auto& corner : std::span(scratch.corners).first(corner_count)) pad(corner, scratch.primitive_count);
}

}  // namespace tuff::raster

#include "raster/geometry/assemble.h"

#include <numeric>
#include <utility>

#include "raster/geometry/topology.h"

namespace tuff::raster {
namespace {

// The indices of one instance of a piece, which the two functions below replace by places in the vertex arrays.
struct CornerIndices {
  std::array<std::span<uint32_t>, 3> corners;

  template <class Visit>
  void for_each(Visit visit) const {
    for (size_t i = 0; i < corners[0].size(); ++i) {
      visit(corners[0][i]);
      visit(corners[1][i]);
      visit(corners[2][i]);
    }
  }
};

// Indices that lie close together, as most do, are numbered through a table that has an entry for each.
void place_by_table(const CornerIndices indices, uint32_t lowest, uint32_t range, GeometryScratch& scratch) {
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
void place_by_hash(const CornerIndices indices, GeometryScratch& scratch) {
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

// The other instances of a piece have the same shape as its first.
void repeat_for_instances(const Piece& piece, uint32_t first_vertex, uint32_t first_primitive,
                          GeometryScratch& scratch) {
  const uint32_t vertex_count = scratch.vertex_count - first_vertex;
  for (uint32_t instance = 1; instance < piece.instance_count; ++instance) {
    for (uint32_t i = 0; i < vertex_count; ++i) {
      scratch.vertex_indices[scratch.vertex_count + i] = scratch.vertex_indices[first_vertex + i];
      scratch.instances[scratch.vertex_count + i] = piece.first_instance + instance;
    }
    for (uint32_t i = 0; i < piece.primitive_count; ++i) {
      for (auto& corner : scratch.corners) {
        corner[scratch.primitive_count + i] = corner[first_primitive + i] + instance * vertex_count;
      }
      scratch.primitive_ids[scratch.primitive_count + i] = piece.first_id + i;
    }
    scratch.vertex_count += vertex_count;
    scratch.primitive_count += piece.primitive_count;
  }
}

template <class IndexAt>
void assemble_piece(const DrawState& state, const Piece piece, GeometryScratch& scratch, IndexAt index_at) {
  const uint32_t first_vertex = scratch.vertex_count;
  const uint32_t first_primitive = scratch.primitive_count;
  CornerIndices indices;
  for (size_t i = 0; i < 3; ++i) indices.corners[i] = {&scratch.corners[i][first_primitive], piece.primitive_count};
  uint32_t lowest = UINT32_MAX;
  uint32_t highest = 0;
  const auto add_all = [&](VkPrimitiveTopology topology) __attribute__((always_inline)) {
    const uint32_t corner_count = describe(topology).corners;
    for (uint32_t i = 0; i < piece.primitive_count; ++i) {
      const auto positions = corner_positions(topology, state.provoking_vertex_last, piece.first_primitive + i);
      uint32_t index = 0;  // Lines and points repeat their last corner.
      for (uint32_t corner = 0; corner < 3; ++corner) {
        if (corner < corner_count) index = index_at(piece.first_position + positions[corner]);
        indices.corners[corner][i] = index;
        lowest = std::min(lowest, index);
        highest = std::max(highest, index);
      }
    }
  };
  // The usual topology gets a loop of its own with no switch in it.
  if (state.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST) {
    add_all(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  } else {
    add_all(state.topology);
  }
  if (highest - lowest < std::min(8 * piece.primitive_count, place_table_size)) {
    place_by_table(indices, lowest, highest - lowest + 1, scratch);
  } else {
    place_by_hash(indices, scratch);
  }
  std::fill(&scratch.instances[first_vertex], &scratch.instances[scratch.vertex_count], piece.first_instance);
  std::iota(&scratch.primitive_ids[first_primitive], &scratch.primitive_ids[first_primitive + piece.primitive_count],
            piece.first_id);
  scratch.primitive_count += piece.primitive_count;
  repeat_for_instances(piece, first_vertex, first_primitive, scratch);
  if (!state.line_stipple) return;
  for (uint32_t i = first_primitive; i < scratch.primitive_count; ++i) {
    scratch.continues_line[i] =
        is_line_strip(state.topology) && piece.first_primitive + (i - first_primitive) % piece.primitive_count != 0;
  }
}

}  // namespace

void assemble(const Draw& draw, std::span<const Piece> pieces, GeometryScratch& scratch) {
  scratch.vertex_count = 0;
  scratch.primitive_count = 0;
  for (const Piece& piece : pieces) {
    if (draw.index_bytes == 0) {
      assemble_piece(*draw.state, piece, scratch, [](uint32_t position) { return position; });
      continue;
    }
    with_index_type(draw.index_bytes, [&]<class Index>(Index) {
      assemble_piece(*draw.state, piece, scratch,
                     [indices = draw.indices](uint32_t position) { return read_index<Index>(indices, position); });
    });
  }

  // Idle lanes of the last vectors repeat real entries, so that they read nothing stale.
  const auto pad = [](auto& entries, uint32_t count) {
    std::fill_n(entries.begin() + count, base::lane_count, entries[count - 1]);
  };
  pad(scratch.vertex_indices, scratch.vertex_count);
  pad(scratch.instances, scratch.vertex_count);
  for (auto& corner : scratch.corners) pad(corner, scratch.primitive_count);
}

}  // namespace tuff::raster

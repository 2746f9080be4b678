#include "raster/geometry/assemble.h"

#include "raster/geometry/topology.h"

namespace tuff::raster {
namespace {

// Gives each index of one instance a place in the vertex arrays, the same one as last time if it is still remembered.
class VertexPlaces {
 public:
  explicit VertexPlaces(GeometryScratch& scratch) : scratch_(scratch), first_(scratch.vertex_count) {}

  // Whether an index repeats is close to random, so this has no branch. Entries left from earlier batches are harmless:
  // one counts only if its place holds the same index.
  uint32_t place(uint32_t index) {
    uint16_t& recent = scratch_.recent_vertices[(index + (index >> 11) * 683) % scratch_.recent_vertices.size()];
    const uint32_t candidate = recent;
    const uint32_t next = first_ + count_;
    const uint32_t is_new = static_cast<uint32_t>(candidate - first_ >= count_) |
                            static_cast<uint32_t>(scratch_.vertex_indices[candidate] != index);
    const uint32_t chosen = candidate ^ ((candidate ^ next) & -is_new);
    scratch_.vertex_indices[next] = index;
    recent = static_cast<uint16_t>(chosen);
    count_ += is_new;
    return chosen;
  }

  void finish(uint32_t instance) {
    std::fill_n(scratch_.instances.begin() + first_, count_, instance);
    scratch_.vertex_count = first_ + count_;
  }

 private:
  GeometryScratch& scratch_;
  uint32_t first_;
  uint32_t count_ = 0;
};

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
  VertexPlaces places(scratch);
  const auto add_all = [&](VkPrimitiveTopology topology) __attribute__((always_inline)) {
    const uint32_t corner_count = describe(topology).corners;
    for (uint32_t i = 0; i < piece.primitive_count; ++i) {
      const auto positions = corner_positions(topology, state.provoking_vertex_last, piece.first_primitive + i);
      uint32_t place = 0;  // Lines and points repeat their last corner.
      for (uint32_t corner = 0; corner < 3; ++corner) {
        if (corner < corner_count) place = places.place(index_at(piece.first_position + positions[corner]));
        scratch.corners[corner][first_primitive + i] = place;
      }
      scratch.primitive_ids[first_primitive + i] = piece.first_id + i;
    }
  };
  // The usual topology gets a loop of its own with no switch in it.
  if (state.topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST) {
    add_all(VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  } else {
    add_all(state.topology);
  }
  places.finish(piece.first_instance);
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

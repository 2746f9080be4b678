// FastPath::list_assembly: what assemble.cpp makes of one instance of an indexed list of triangles, in fewer steps.
#include <bit>

#include "base/lanes/bytes.h"
#include "base/lanes/compress.h"
#include "raster/geometry/assemble.h"
#include "raster/geometry/stages.h"

namespace tuff::raster::TUFF_CPU_LEVEL {
namespace {

// Returns the lowest and the highest. The copy is what is checked and used, whatever happens to the buffer.
template <class Index>
TUFF_INLINE std::pair<uint32_t, uint32_t> copy_indices(const std::byte* __restrict given, std::span<uint32_t> indices) {
  uint32_t lowest = UINT32_MAX;
  uint32_t highest = 0;
  for (size_t i = 0; i < indices.size(); ++i) {
    const uint32_t index = indices[i] = load_scalar<Index>(given + i * sizeof(Index));
    lowest = std::min(lowest, index);
    highest = std::max(highest, index);
  }
  return {lowest, highest};
}

// Lists the indices that occur, in rising order.
TUFF_INLINE uint32_t list_vertices(std::span<const uint32_t> indices, uint32_t lowest, uint32_t range,
                                   uint32_t* listed) {
  std::array<uint8_t, place_table_size + base::lane_count> occurs;
  std::fill_n(occurs.begin(), range + base::lane_count, 0);
  for (const uint32_t index : indices) occurs[index - lowest] = 0xFF;
  uint32_t count = 0;
  for (uint32_t first = 0; first < range; first += base::lane_count) {
    const uint32_t lanes = byte_mask_bits(load_scalar<U8x16>(&occurs[first]));
    store_compressed(listed + count, as<uint32_t>(lane_indices()) + (lowest + first), lanes);
    count += static_cast<uint32_t>(std::popcount(lanes));
  }
  return count;
}

}  // namespace

bool assemble_list(const Draw& draw, const Piece& piece, GeometryScratch& scratch) {
  const size_t count = piece.primitive_count;
  const uint64_t first = piece.strip.first_position + uint64_t{3} * piece.first_primitive;
  if (draw.index_bytes < 2 || piece.instance_count != 1 ||
      first + 3 * count > std::min<uint64_t>(draw.indices.size_bytes / draw.index_bytes, UINT32_MAX))
    return false;
  std::array<uint32_t, size_t{3} * max_batch_primitives> room;
  const std::span indices(room.data(), 3 * count);
  const std::byte* const given = draw.indices.data + first * draw.index_bytes;
  const auto [lowest, highest] =
      draw.index_bytes == 2 ? copy_indices<uint16_t>(given, indices) : copy_indices<uint32_t>(given, indices);
  if (!lie_close_together(lowest, highest, piece.primitive_count)) return false;

  const uint32_t range = highest - lowest + 1;
  scratch.vertex_count = list_vertices(indices, lowest, range, scratch.vertex_indices.data());
  const auto place_corners = [&](auto place_of) __attribute__((always_inline)) {
    for (size_t i = 0; i < count; ++i) {
      TUFF_UNROLL for (size_t corner = 0; corner < 3; ++corner) scratch.corners[corner][i] =
          place_of(room[3 * i + corner]);
    }
  };
  if (scratch.vertex_count == range) {
    place_corners([lowest](uint32_t index) { return index - lowest; });
  } else {
    for (uint32_t place = 0; place < scratch.vertex_count; ++place)
      scratch.places[scratch.vertex_indices[place] - lowest] = static_cast<uint16_t>(place);
    place_corners([&, lowest](uint32_t index) { return scratch.places[index - lowest]; });
  }
  scratch.primitive_count = piece.primitive_count;
  store(&scratch.vertex_indices[scratch.vertex_count], U32x16(highest));
  std::fill_n(scratch.instances.begin(), scratch.vertex_count + base::lane_count, piece.first_instance);
  const uint32_t first_id = piece.strip.first_id + piece.first_primitive;
  for (uint32_t i = 0; i < count; i += base::lane_count)
    store(&scratch.primitive_ids[i], as<uint32_t>(lane_indices()) + (first_id + i));
  return true;
}

}  // namespace tuff::raster::TUFF_CPU_LEVEL

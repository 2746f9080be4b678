#include "raster/geometry/compact_records.h"

#include <bit>
#include <cstring>

#include "base/values/integer_math.h"
#include "raster/binning/primitive.h"

namespace tuff::raster {
namespace {

// Moving a primitive and its vertices costs about as much as writing this much to memory that is not in the cache.
constexpr uint32_t bytes_worth_a_primitive = 256;

template <class Visit>
void for_each_record(Primitive& primitive, Visit visit) {
  for (uint32_t& record : primitive.vertices) visit(record);
  visit(primitive.provoking_vertex);
}

}  // namespace

void compact_records(std::byte* arena, uint32_t record_bytes, uint32_t first_item, GeometryScratch& scratch) {
  const std::span items(scratch.bin_items.data() + first_item, scratch.bin_item_count - first_item);
  const uint32_t first = scratch.first_record;
  const uint32_t all_bytes = base::align_up(scratch.vertex_count * record_bytes, 64);
  const bool has_stand_ins = scratch.arena_next != first + all_bytes + items.size() * sizeof(Primitive);
  if (has_stand_ins || items.size() * bytes_worth_a_primitive >= all_bytes) return;

  // Exact for the multiples that it is given, and quicker than a division.
  const uint64_t inverse = (uint64_t{1} << 32) / record_bytes + 1;
  const auto place_of = [&](uint32_t record) { return static_cast<uint32_t>((record - first) * inverse >> 32); };
  const auto primitive_of = [&](const BinItem& item) -> Primitive& {
    return *reinterpret_cast<Primitive*>(arena + item.primitive);
  };
  std::array<uint64_t, max_batch_vertices / 64 + 1> is_used{};
  for (const BinItem& item : items) {
    for_each_record(primitive_of(item),
                    [&](uint32_t record) { is_used[place_of(record) / 64] |= uint64_t{1} << place_of(record) % 64; });
  }

  PerVertex<uint32_t> moved_to;
  uint32_t next = first;
  for (uint32_t word = 0; word * 64 < scratch.vertex_count; ++word) {
    for (uint64_t left = is_used[word]; left != 0; left &= left - 1) {
      const uint32_t place = word * 64 + std::countr_zero(left);
      moved_to[place] = next;
      const std::byte* from = arena + first + size_t{place} * record_bytes;
      for (uint32_t done = 0; done < record_bytes; done += group_bytes)
        std::memmove(arena + next + done, from + done, group_bytes);
      next += record_bytes;
    }
  }

  next = base::align_up(next, 64);
  for (BinItem& item : items) {
    Primitive primitive = primitive_of(item);
    for_each_record(primitive, [&](uint32_t& record) { record = moved_to[place_of(record)]; });
    item.primitive = next;
    primitive_of(item) = primitive;
    next += sizeof(Primitive);
  }
  scratch.arena_next = next;
}

}  // namespace tuff::raster

// What ray queries and ray stages share: the rows of base::RayRows as values, and what a shader can ask of a hit.
#pragma once

#include <cstddef>
#include <functional>
#include <map>

#include "base/abi/ray_abi.h"
#include "spirv_jit/translate/context.h"

namespace tuff::spirv_jit::translate {

#define TUFF_ROW_OF(Struct, name) \
  inline constexpr uint32_t name = offsetof(base::Struct, name) / sizeof(base::LaneWords)
namespace row {
TUFF_ROW_OF(RayRows, structure);
TUFF_ROW_OF(RayRows, flags);
TUFF_ROW_OF(RayRows, cull_mask);
TUFF_ROW_OF(RayRows, origin);
TUFF_ROW_OF(RayRows, t_min);
TUFF_ROW_OF(RayRows, direction);
TUFF_ROW_OF(RayRows, progress);
TUFF_ROW_OF(RayRows, committed);
TUFF_ROW_OF(RayRows, candidate);
TUFF_ROW_OF(RayRows, record_offset);
TUFF_ROW_OF(RayRows, record_stride);
TUFF_ROW_OF(RayRows, record_index);
TUFF_ROW_OF(RayRows, launch_id);
TUFF_ROW_OF(RayRows, record);
TUFF_ROW_OF(RayRows, first_t_max);
TUFF_ROW_OF(RayRows, verdict);
}  // namespace row
// These count from row::committed or row::candidate.
namespace hit_row {
TUFF_ROW_OF(RayHit, t);
TUFF_ROW_OF(RayHit, kind);
TUFF_ROW_OF(RayHit, instance);
TUFF_ROW_OF(RayHit, custom_index);
TUFF_ROW_OF(RayHit, record_offset);
TUFF_ROW_OF(RayHit, geometry);
TUFF_ROW_OF(RayHit, primitive);
TUFF_ROW_OF(RayHit, leaf);
TUFF_ROW_OF(RayHit, attributes);
}  // namespace hit_row
#undef TUFF_ROW_OF

// A ray query is plain words, so that it needs nothing special in an array, in a subroutine or across a barrier. They
// are the rows of the ray, and those of its two hits as far as the barycentrics.
inline constexpr uint32_t query_hit_rows = hit_row::attributes + 2;
inline constexpr uint32_t query_scalar_count = row::committed + 2 * query_hit_rows;

// 32-bit integers, by row.
using RowValues = std::map<uint32_t, Value>;

Value word_operand(Context& context, Id id);
Value float_operand(Context& context, Id id);  // As its bits.

// The structure, the flags and the cull mask are the first three operands, and the origin, the two ends and the
// direction are the four from `origin_operand` on.
RowValues ray_operands(Context& context, std::span<const Id> operands, size_t origin_operand);

Value make_ray_call(Context& context, base::RayOp op, const RowValues& rows, const Values& payload = {});
Value row_after(Value call, uint32_t row);

// Scalars laid out as C would, in 32-bit words. Shaders that declare a payload in different ways then still agree.
Values to_packed_words(Context& context, const Values& parts);
Values from_packed_words(Context& context, const DataType& type, const std::function<Value(uint32_t)>& word_at);
// The word of each scalar, or the first of its two.
std::vector<uint32_t> packed_word_indices(const DataType& type);

class HitReader {
 public:
  // `hit` is row::committed or row::candidate.
  HitReader(Context& context, uint32_t hit, std::function<Value(uint32_t)> read_row)
      : context_(context), hit_(hit), read_row_(std::move(read_row)) {}

  [[nodiscard]] Value word(uint32_t own_row) const { return read_row_(hit_ + own_row); }
  [[nodiscard]] Values floats(uint32_t first_row, uint32_t count) const;  // Of the whole RayRows.
  [[nodiscard]] Values own_floats(uint32_t own_row, uint32_t count) const { return floats(hit_ + own_row, count); }

  // By columns.
  [[nodiscard]] Values object_to_world() const;
  [[nodiscard]] Values world_to_object() const;
  [[nodiscard]] Values object_origin() const { return in_object_space(row::origin, true); }
  [[nodiscard]] Values object_direction() const { return in_object_space(row::direction, false); }
  [[nodiscard]] Values vertex_positions() const;

 private:
  [[nodiscard]] Values load_from_instance(size_t offset_bytes, Type type, uint32_t count) const;
  [[nodiscard]] Values load_transform(size_t offset_bytes) const;
  [[nodiscard]] Values in_object_space(uint32_t first_row, bool is_point) const;

  Context& context_;
  uint32_t hit_;
  std::function<Value(uint32_t)> read_row_;
};

}  // namespace tuff::spirv_jit::translate

#include "spirv_jit/translate/ray_rows.h"

#include <bit>

#include "base/values/integer_math.h"
#include "spirv_jit/translate/descriptors.h"

namespace tuff::spirv_jit::translate {
namespace {

uint32_t packed_bits(Type type) { return type == Type::boolean ? 32 : ir::bit_width(type); }

// Gives where the next scalar starts, and moves `end_bits` past it.
uint32_t place_scalar(uint32_t& end_bits, Type type) {
  const uint32_t start = base::align_up(end_bits, packed_bits(type));
  end_bits = start + packed_bits(type);
  return start;
}

Value float_bits(Value value) {
  if (value.type() != Type::f32) refuse("an operand is %s where a 32-bit float is needed", type_name(value.type()));
  return bits_of(value);
}

}  // namespace

Value word_operand(Context& context, Id id) {
  const Value value = context.scalar(id);
  if (value.type() != Type::i32) refuse("%%%u is %s where a 32-bit integer is needed", id, type_name(value.type()));
  return value;
}

Value float_operand(Context& context, Id id) { return float_bits(context.scalar(id)); }

RowValues ray_operands(Context& context, std::span<const Id> operands, size_t origin_operand) {
  if (operands.size() < origin_operand + 4) refuse("it has too few operands");
  if (context.object(operands[0]).type->kind != Kind::acceleration_structure)
    refuse("%%%u is not an acceleration structure", operands[0]);
  const Values address = split_bits(context.scalar(operands[0]), Type::i32);
  RowValues rows = {{row::structure, address.at(0)},
                    {row::structure + 1, address.at(1)},
                    {row::flags, word_operand(context, operands[1]) & base::ray_flag::of_ray},
                    {row::cull_mask, word_operand(context, operands[2]) & 0xFF},
                    {row::t_min, float_operand(context, operands[origin_operand + 1])},
                    {row::committed + hit_row::t, float_operand(context, operands[origin_operand + 3])}};
  for (uint32_t axis = 0; axis < 3; ++axis) {
    rows[row::origin + axis] = float_bits(context.values(operands[origin_operand], 3)[axis]);
    rows[row::direction + axis] = float_bits(context.values(operands[origin_operand + 2], 3)[axis]);
  }
  return rows;
}

Value make_ray_call(Context& context, base::RayOp op, const RowValues& rows, const Values& payload) {
  Values operands;
  uint64_t given = 0;
  for (const auto& [index, value] : rows) {
    given |= uint64_t{1} << index;
    operands.push_back(value);
  }
  operands.insert(operands.end(), payload.begin(), payload.end());
  // A report names the call that is running.
  const bool may_join = op == base::RayOp::proceed && !context.request.mode.checks;
  const ir::RayCallSite site{static_cast<uint32_t>(op), may_join, context.word_offset};
  return ir::make(context.builder, Op::ray_call, Type::none, operands, given, std::bit_cast<uint32_t>(site));
}

Value row_after(Value call, uint32_t row) { return ir::make(*call.builder, Op::part, Type::i32, {call}, row); }

Values to_packed_words(Context& context, const Values& parts) {
  Values words;
  uint32_t end_bits = 0;
  for (const Value part : parts) {
    const uint32_t start = place_scalar(end_bits, part.type());
    words.resize(base::divide_up(end_bits, 32), context.word(0));
    if (part.bits() == 64) {
      std::ranges::copy(split_bits(part, Type::i32), words.begin() + start / 32);
      continue;
    }
    const Value bits = resize_unsigned(is_float(part.type()) ? bits_of(part) : part, Type::i32);
    words.back() = start % 32 == 0 ? bits : words.back() | bits << start % 32;
  }
  return words;
}

Values from_packed_words(Context& context, const DataType& type, const std::function<Value(uint32_t)>& word_at) {
  Values parts;
  uint32_t end_bits = 0;
  context.spend(type.scalar_count);
  for (const Type scalar : scalars_of(type)) {
    const uint32_t start = place_scalar(end_bits, scalar);
    const Value word = word_at(start / 32);
    if (scalar == Type::boolean) {
      parts.push_back(not_equal(word, 0));
    } else if (ir::bit_width(scalar) == 64) {
      parts.push_back(ir::join_bits(Values{word, word_at(start / 32 + 1)}, scalar));
    } else {
      parts.push_back(scalar == Type::f32 ? bitcast(word, scalar) : resize_unsigned(word >> start % 32, scalar));
    }
  }
  return parts;
}

std::vector<uint32_t> packed_word_indices(const DataType& type) {
  std::vector<uint32_t> indices;
  uint32_t end_bits = 0;
  for (const Type scalar : scalars_of(type)) indices.push_back(place_scalar(end_bits, scalar) / 32);
  return indices;
}

Values HitReader::floats(uint32_t first_row, uint32_t count) const {
  Values values;
  for (uint32_t index = 0; index < count; ++index) values.push_back(bitcast(read_row_(first_row + index), Type::f32));
  return values;
}

Values HitReader::load_from_instance(size_t offset_bytes, Type type, uint32_t count) const {
  const Value structure = ir::join_bits(Values{read_row_(row::structure), read_row_(row::structure + 1)}, Type::i64);
  const Value record = word(hit_row::instance) * sizeof(base::InstanceRecord);
  return load_from_address(context_, structure, record + (base::structure_header_bytes + offset_bytes), type, count);
}

Values HitReader::load_transform(size_t offset_bytes) const {
  Values columns(12);
  for (uint32_t line = 0; line < 3; ++line) {
    const Values loaded = load_from_instance(offset_bytes + line * 4 * sizeof(float), Type::f32, 4);
    for (uint32_t column = 0; column < 4; ++column) columns[3 * column + line] = loaded[column];
  }
  return columns;
}

Values HitReader::object_to_world() const { return load_transform(offsetof(base::InstanceRecord, object_to_world)); }
Values HitReader::world_to_object() const { return load_transform(offsetof(base::InstanceRecord, world_to_object)); }

// Rounded as traversal rounds it, so that a shader sees the ray that found its candidate.
Values HitReader::in_object_space(uint32_t first_row, bool is_point) const {
  const ir::PlainRounding rounding(context_.builder);
  const Values matrix = world_to_object();
  const Values vector = floats(first_row, 3);
  Values results;
  for (uint32_t line = 0; line < 3; ++line) {
    Value sum = is_point ? multiply_add(matrix[line], vector[0], matrix[9 + line]) : matrix[line] * vector[0];
    for (uint32_t axis = 1; axis < 3; ++axis) sum = multiply_add(matrix[3 * axis + line], vector[axis], sum);
    results.push_back(sum);
  }
  return results;
}

Values HitReader::vertex_positions() const {
  constexpr uint32_t count_mask = (1U << base::leaf_count_bits) - 1;
  const Value leaf = word(hit_row::leaf);
  const Value first = resize_unsigned(leaf >> base::leaf_count_bits, Type::i64);
  const Value start = load_from_instance(offsetof(base::InstanceRecord, structure), Type::i64, 1)[0] +
                      first * (base::triangle_rows * sizeof(float)) + base::structure_header_bytes;
  const Value element = word(hit_row::kind) >> base::hit_kind::element_shift & count_mask;
  Values positions;
  for (uint32_t vertex = 0; vertex < 3; ++vertex) {
    for (uint32_t axis = 0; axis < 3; ++axis) {
      const Value index = (leaf & count_mask) * (base::first_coordinate_row + 3 * axis + vertex) + element;
      positions.push_back(load_from_address(context_, start, index * sizeof(float), Type::f32, 1)[0]);
    }
  }
  return positions;
}

}  // namespace tuff::spirv_jit::translate

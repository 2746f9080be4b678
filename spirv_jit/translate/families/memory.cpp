// Loads, stores and copies.
#include <bit>

#include "spirv_jit/translate/checks.h"
#include "spirv_jit/translate/descriptors.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/heaps.h"
#include "spirv_jit/translate/shared_slots.h"
#include "spirv_jit/translate/taint_sinks.h"
#include "spirv_jit/translate/taints.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

// Components that lie next to each other in memory, and are checked and moved together.
struct Run {
  uint32_t offset_bytes;
  uint32_t count;
  Type type;

  [[nodiscard]] Type stored_type() const { return type == Type::boolean ? Type::i32 : type; }
  [[nodiscard]] uint32_t size_bytes() const { return count * ir::bit_width(stored_type()) / 8; }
};

void find_runs(const DataType& type, uint32_t offset, MatrixLayout matrix, uint32_t component_stride,
               std::vector<Run>& runs) {
  if (type.scalar_count == 0) return;
  if (type.is_scalar() || (type.kind == Kind::vector && component_stride == 0)) {
    runs.push_back({offset, type.scalar_count, type.scalar});
  } else if (type.kind == Kind::pointer && type.storage == spv::StorageClass::PhysicalStorageBuffer) {
    runs.push_back({offset, 1, Type::i64});
  } else if (type.kind == Kind::structure) {
    for (const Member& member : type.members)
      find_runs(*member.type, offset + member.offset_bytes, member.matrix, 0, runs);
  } else if (type.is_sequence()) {
    uint32_t stride = type.kind == Kind::vector ? component_stride : type.stride_bytes;
    uint32_t inner_stride = 0;
    if (type.kind == Kind::matrix && matrix.stride_bytes != 0) {
      stride = matrix.row_major ? type.element->stride_bytes : matrix.stride_bytes;
      inner_stride = matrix.row_major ? matrix.stride_bytes : 0;
    }
    for (uint32_t index = 0; index < type.length; ++index) {
      find_runs(*type.element, offset + index * stride, matrix, inner_stride, runs);
    }
  } else {
    refuse("a value of type %%%u cannot be kept in a buffer or workgroup memory", type.id);
  }
}

std::vector<Run> runs_of(Context& context, const Object& pointer) {
  const DataType& type = pointee_of(*pointer.type);
  context.spend(type.scalar_count);
  std::vector<Run> runs;
  find_runs(type, 0, pointer.place.matrix, pointer.place.component_stride_bytes, runs);
  return runs;
}

Values load_memory(Context& context, const Object& pointer, uint32_t memory_operands) {
  const auto has = [&](spv::MemoryAccessMask bit) { return (memory_operands & static_cast<uint32_t>(bit)) != 0; };
  using enum spv::MemoryAccessMask;
  MemoryRegion region = region_of(context, pointer);
  // Another thread may store to a buffer at any time. Workgroup memory changes only across a barrier or an atomic.
  if (has(Volatile) || (has(MakePointerVisible) && region.access.is_shared == 0))
    region.access.is_fresh = region.access.is_volatile = 1;
  const bool is_constant = region.is_read_only && region.access.is_fresh == 0;
  const Op op = is_constant ? Op::load_constant : Op::load;
  Values parts;
  for (const Run& run : runs_of(context, pointer)) {
    region.access.count = run.count;
    check_access(context, pointer, region, run.offset_bytes, run.size_bytes(), base::Inspection::shared_read);
    const Value loaded = context.make(
        op, run.stored_type(), {region.base, region.limit(run.size_bytes()), region.offset_bytes + run.offset_bytes},
        std::bit_cast<uint64_t>(region.access));
    for (uint32_t index = 0; index < run.count; ++index) {
      const Value part = context.make(Op::part, run.stored_type(), {loaded}, index);
      parts.push_back(run.type == Type::boolean ? not_equal(part, 0) : part);
    }
  }
  return parts;
}

void store_memory(Context& context, const Object& pointer, const Values& parts) {
  MemoryRegion region = region_of(context, pointer);
  if (region.is_driver_memory) refuse("it writes to push constants, an inline uniform block or a task's payload");
  require_types(parts, pointee_of(*pointer.type));
  auto next = parts.begin();
  for (const Run& run : runs_of(context, pointer)) {
    region.access.count = run.count;
    check_access(context, pointer, region, run.offset_bytes, run.size_bytes(), base::Inspection::shared_write, *next);
    Values operands{writable_base(context, region), region.limit(run.size_bytes()),
                    region.offset_bytes + run.offset_bytes};
    for (uint32_t index = 0; index < run.count; ++index, ++next) {
      operands.push_back(run.type == Type::boolean ? resize_unsigned(*next, Type::i32) : *next);
    }
    ir::make(context.builder, Op::store, Type::none, operands, std::bit_cast<uint64_t>(region.access));
  }
}

// The module need not declare these. No ID is as high as theirs.
const DataType& plain_integer(Type type) {
  const auto make = [](Type scalar) {
    const uint32_t bits = ir::bit_width(scalar);
    return new DataType{
        .id = ~bits, .kind = Kind::integer, .scalar = scalar, .scalar_count = 1, .size_bytes = bits / 8};
  };
  static const std::array types = {make(Type::i8), make(Type::i32)};
  return *types[type == Type::i8 ? 0 : 1];
}

// Words where the size is known to allow them, and otherwise bytes.
void copy_bytes(Context& context, const Instruction& instruction) {
  const Value size_bytes = resize_unsigned(context.scalar(instruction[2]), Type::i32);
  const bool is_words = size_bytes.is_constant() && size_bytes.node->immediate % sizeof(uint32_t) == 0;
  const DataType& unit = plain_integer(is_words ? Type::i32 : Type::i8);
  const auto at = [&](size_t operand, Value offset_bytes) {
    return moved_by(context, pointing_at(context, context.object(instruction[operand]), unit), offset_bytes);
  };
  const DataType& word = plain_integer(Type::i32);
  const uint32_t counter = add_local(context, word);
  ir::Scope* done = context.builder.open_block();
  context.builder.open_loop();
  const Value offset_bytes = load_local(context, counter, word)[0];
  context.builder.exit_if((offset_bytes >= size_bytes).node, done);
  const auto operands =
      static_cast<uint32_t>(instruction.size() > 3 ? spv::MemoryAccessMask::Volatile : spv::MemoryAccessMask::MaskNone);
  store_memory(context, at(0, offset_bytes), load_memory(context, at(1, offset_bytes), operands));
  store_local(context, counter, word, {offset_bytes + unit.size_bytes});
  context.builder.close();
  context.builder.close();
}

uint32_t first_or_zero(std::span<const uint32_t> words) { return words.empty() ? 0 : words[0]; }

}  // namespace

Values load_through(Context& context, const Object& pointer, uint32_t memory_operands) {
  const DataType& type = pointee_of(*pointer.type);
  const Variable* variable = pointer.place.variable;
  if (variable != nullptr && variable->is_helper_invocation) return {context.make(Op::helper, Type::boolean)};
  if (variable != nullptr && variable->local) return load_local(context, *variable->local, type, pointer.place);
  if (variable != nullptr && variable->is_shared) return load_shared(context, pointer.place, type);
  if (pointer.place.in_descriptor_array) return load_opaque(context, pointer.place, type);
  if (type.is_descriptor()) return handle_from(load_from_heap(context, pointer), type);
  return load_memory(context, pointer, memory_operands);
}

void store_through(Context& context, const Object& pointer, const Values& parts, const Values& taints) {
  check_outputs(context, pointer.place, parts, taints);
  trace_assignment(context, pointer, parts);
  const Variable* variable = pointer.place.variable;
  if (variable != nullptr && variable->local) {
    store_local(context, *variable->local, pointee_of(*pointer.type), parts, pointer.place);
    store_taints(context, pointer.place, parts.size(), taints);
  } else if (variable != nullptr && variable->is_shared) {
    store_shared(context, pointer.place, pointee_of(*pointer.type), parts);
  } else {
    store_memory(context, pointer, checked_store(context, pointer, parts, taints));
  }
}

bool translate_memory(Context& context, const Instruction& instruction) {
  switch (instruction.code) {
    case spv::Op::OpLoad: {
      const Object pointer = with_target(context, instruction[0], context.type(instruction.type));
      context.define(instruction, load_through(context, pointer, first_or_zero(instruction.from(1))));
      if (pointer.place.in_descriptor_array) context.note_source(instruction.result, pointer.place.variable->id);
      return true;
    }
    case spv::Op::OpStore: {
      const Object& value = context.object(instruction[1]);
      store_through(context, with_target(context, instruction[0], *value.type), value.parts,
                    taints_of(context, instruction[1]));
      return true;
    }
    case spv::Op::OpCopyMemorySized: copy_bytes(context, instruction); return true;
    case spv::Op::OpCopyMemory: {
      // Its operands may be the target's or the source's, so any of them makes the load volatile.
      const auto operands = static_cast<uint32_t>(instruction.size() > 2 ? spv::MemoryAccessMask::Volatile
                                                                         : spv::MemoryAccessMask::MaskNone);
      const DataType& target = *context.object(instruction[0]).type;
      const DataType& type = pointee_of(target.is_untyped_pointer() ? *context.object(instruction[1]).type : target);
      const Values parts = load_through(context, with_target(context, instruction[1], type), operands);
      store_through(context, with_target(context, instruction[0], type), parts);
      return true;
    }
    default: return false;
  }
}

}  // namespace tuff::spirv_jit::translate

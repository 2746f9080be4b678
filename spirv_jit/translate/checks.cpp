#include "spirv_jit/translate/checks.h"

#include <cfloat>
#include <cstddef>

namespace tuff::spirv_jit::translate {
namespace {

using base::Inspection;

void inspect(Context& context, Inspection kind, Value condition, Id subject, const Values& words = {}) {
  if (condition.node->is_constant(0)) return;
  Values operands{condition};
  for (uint32_t axis = 0; axis < base::InspectCall::first_own_row; ++axis) {
    const bool is_fragment = context.info.stage == base::Stage::fragment;
    operands.push_back(is_fragment ? context.load_input(Type::f32, base::slot::position + axis) : context.word(0));
  }
  operands.insert(operands.end(), words.begin(), words.end());
  ir::make(context.builder, Op::inspect, Type::none, operands, uint64_t{subject} << 32 | context.word_offset,
           static_cast<uint32_t>(kind));
}

Id variable_of(const Place& place) { return place.variable != nullptr ? place.variable->id : 0; }

// Following every access costs a hundred times as much as making it, so only the first and the last workgroups are
// followed. They run the same code as the rest, and the last is where a dispatch's edge falls.
Value is_followed_workgroup(Context& context) {
  const ir::ScopedFlag early(context.builder.places_early, true);
  Value from_first = context.word(0);
  Value from_last = from_first;
  for (size_t axis = 0; axis < 3; ++axis) {
    const Value id = context.load_invocation(Type::i32, offsetof(base::Invocation, workgroup_id) + 4 * axis);
    from_first = from_first + id;
    from_last = from_last +
                (context.load_invocation(Type::i32, offsetof(base::Invocation, workgroup_count) + 4 * axis) - 1 - id);
  }
  return (from_first <= 1) | equal(from_last, 0);
}

}  // namespace

void check_access(Context& context, const Object& pointer, const MemoryRegion& region, uint32_t offset_bytes,
                  uint32_t size_bytes, Inspection kind) {
  if (!context.request.checks) return;
  const Value offset = region.offset_bytes + offset_bytes;
  const Value limit = region.limit(size_bytes);
  const Id variable = variable_of(pointer.place);
  if (pointer.type->storage == spv::StorageClass::Workgroup) {
    inspect(context, kind, is_followed_workgroup(context), variable, {offset, context.word(size_bytes), limit});
  }
  // The rest of a shader's own memory is arrays whose indices have been checked.
  if (region.access.is_shared != 0 || region.is_driver_memory) return;
  // A report counts from where the pointer started, which a physical one's region does not.
  const Place& place = pointer.place;
  const bool has_start = place.start.node != nullptr;
  const Value before_start = pointer.parts.size() != 1 ? context.word(0)
                             : has_start               ? region.offset_bytes - place.index
                                                       : region.offset_bytes;
  Values words = split_bits(has_start ? place.start : pointer.parts[0], Type::i32);
  const Value index = place.last_index.node != nullptr ? place.last_index : context.word(0);
  words.insert(words.end(), {offset - before_start, context.word(size_bytes), region.size_bytes - before_start, index});
  inspect(context, Inspection::outside_buffer, offset >= limit, variable, words);
}

void check_index(Context& context, const Object& pointer, const DataType& array, Value index) {
  if (!context.request.checks || !array.is_sequence() || array.length == 0) return;
  inspect(context, Inspection::outside_array, index >= array.length, variable_of(pointer.place),
          {index, context.word(array.length)});
}

void check_outputs(Context& context, const Place& place, const Values& parts) {
  if (!context.request.checks || place.variable == nullptr || context.info.stage == base::Stage::tessellation_control)
    return;
  const std::vector<InterfaceScalar>& scalars = place.variable->scalars;
  for (size_t index = 0; index < parts.size() && place.first + index < scalars.size(); ++index) {
    const uint32_t slot = scalars[place.first + index].slot;
    const bool is_checked =
        context.info.stage == base::Stage::fragment ? slot < base::slot::position : slot - base::slot::position < 4;
    if (!is_checked || parts[index].type() != Type::f32) continue;
    inspect(context, Inspection::not_finite, ~(abs(parts[index]) <= FLT_MAX), place.variable->id,
            {parts[index], context.word(slot)});
  }
}

void check_image_is_there(Context& context, Id source, const Values& handle, bool is_buffer) {
  if (context.request.checks) inspect(context, Inspection::null_image, equal(handle[is_buffer ? 0 : 1], 0), source);
}

void check_texel(Context& context, Id source, const Values& handle, const Values& coordinate, const Values& size) {
  Value is_outside = context.number(Type::boolean, 0);
  Values words = split_bits(handle[0], Type::i32);
  words.push_back(handle[1]);
  words.resize(9, context.word(0));
  for (size_t axis = 0; axis < coordinate.size(); ++axis) {
    is_outside = is_outside | (coordinate[axis] >= size[axis]);
    words[3 + axis] = coordinate[axis];
    words[6 + axis] = size[axis];
  }
  // A null descriptor has its own report.
  inspect(context, Inspection::outside_image, is_outside & not_equal(handle[1], 0), source, words);
}

void note_workgroup_step(Context& context, Inspection step) {
  if (context.request.checks && has_workgroups(context.info.stage))
    inspect(context, step, context.number(Type::boolean, 1), 0);
}

void translate_printf(Context& context, const Instruction& instruction) {
  Values words;
  for (const Id argument : instruction.from(3)) {
    const DataType& type = *context.object(argument).type;
    for (const Value part : type.is_float ? context.floats(argument) : context.values(argument)) {
      if (words.size() == 2 * base::max_printed_scalars) break;
      const Value wide = part.type() == Type::f32 ? convert(Op::float_resize, part, Type::f64) : part;
      const bool is_signed = (type.is_sequence() ? *type.element : type).is_signed;
      const Value bits = is_float(wide.type()) ? bits_of(wide)
                                               : (is_signed ? ir::resize_signed : ir::resize_unsigned)(wide, Type::i64);
      for (const Value word : split_bits(bits, Type::i32)) words.push_back(word);
    }
  }
  inspect(context, Inspection::print, context.number(Type::boolean, 1), instruction[2], words);
}

}  // namespace tuff::spirv_jit::translate

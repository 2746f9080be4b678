#include "spirv_jit/translate/checks.h"

#include <algorithm>
#include <cfloat>
#include <cstddef>
#include <utility>
#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/taints.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using base::Inspection;

Id variable_of(const Place& place) { return place.variable != nullptr ? place.variable->id : 0; }

Value load_axes(Context& context, size_t offset_bytes, size_t axis) {
  return context.load_invocation(Type::i32, offset_bytes + 4 * axis);
}

// Neighbours share a number, so that a race between them is seen. The last workgroup is where a dispatch's edge falls,
// so it is followed as the first is.
Value invocation_number(Context& context) {
  if (has_workgroups(context.info.stage)) {
    Value index = context.word(0);
    Value total = context.word(1);
    for (size_t axis = 0; axis < 3; ++axis) {
      index = index + total * load_axes(context, offsetof(base::Invocation, workgroup_id), axis);
      total = total * load_axes(context, offsetof(base::Invocation, workgroup_count), axis);
    }
    return select(equal(index + 1, total), 0, index >> 1);
  }
  if (context.info.stage == base::Stage::vertex) {
    return (context.load_input(Type::i32, base::slot::vertex_index) >> 4) +
           context.load_input(Type::i32, base::slot::instance_index) * 5;
  }
  if (context.info.stage != base::Stage::fragment) return context.word(1);
  const auto block = [&](uint32_t axis) {
    return convert(Op::float_to_signed, clamp(context.load_input(Type::f32, base::slot::position + axis), 0, 0x1p24),
                   Type::i32) >>
           2;
  };
  return block(0) + block(1) * 397;
}

// Following an access costs a hundred times as much as making it, so the checker chooses how many invocations it
// follows.
Value is_followed(Context& context) {
  if (context.is_followed.node != nullptr) return context.is_followed;
  context.builder.at_start([&] {
    const Value bindings = context.load_invocation(Type::i64, offsetof(base::Invocation, bindings));
    const Value loaded = context.make(
        Op::load, Type::i32, {bindings + offsetof(base::Bindings, unfollowed_bits), context.word(1), context.word(0)},
        std::bit_cast<uint64_t>(ir::MemoryAccess{.is_fresh = 1}));
    const Value marked = invocation_number(context) | 1U << 31;  // So that the top bit leaves out every one.
    context.is_followed = equal(marked & context.make(Op::part, Type::i32, {loaded}), 0);
  });
  return context.is_followed;
}

Value load_answer(Context& context) {
  const Value lane = lane_in_group(context, context.info.lanes_per_call);
  const Value loaded = context.make(Op::load, Type::i32,
                                    {context.make(Op::invocation, Type::i64) + offsetof(base::Invocation, answers),
                                     context.word(sizeof(base::InspectionAnswers)), lane * sizeof(uint32_t)},
                                    std::bit_cast<uint64_t>(ir::MemoryAccess{.is_shared = 1, .is_fresh = 1}));
  return context.make(Op::part, Type::i32, {loaded});
}

Value view_address(Context& context, Value index) {
  const Value tables = context.load_invocation(Type::i64, offsetof(base::Invocation, tables));
  const Value views = context.load_host(Type::i64, tables, offsetof(base::DeviceTables, image_views));
  return context.load_host(Type::i64,
                           views + resize_unsigned(index & (base::table_size - 1), Type::i64) * sizeof(void*), 0);
}

// With one level, a level of detail hardly matters.
Value has_levels(Context& context, Value view_index) {
  const Value view = view_address(context, view_index);
  const Value tables = context.load_invocation(Type::i64, offsetof(base::Invocation, tables));
  const Value sizes =
      select(equal(view, 0), context.load_host(Type::i64, tables, offsetof(base::DeviceTables, null_memory)), view);
  return not_equal(context.load_host(Type::i32, sizes, sizeof(base::ViewSizes::Level)), 0);
}

uint32_t common_flags(const Context& context, Value stored) {
  const bool has_value = stored.node != nullptr && stored.type() != Type::boolean;
  return (context.has_vulkan_memory_model ? base::access_flag::may_be_coherent : 0) |
         (context.orders_buffers ? base::access_flag::may_be_ordered : 0) |
         (has_value ? base::access_flag::has_value : 0);
}

Value first_word_of(Context& context, Value value) {
  return value.node == nullptr           ? context.word(0)
         : value.type() == Type::boolean ? select(value, context.word(1), 0)
                                         : resize_unsigned(bits_of(value), Type::i32);
}

}  // namespace

void inspect(Context& context, Inspection kind, Value condition, Id subject, const Values& words) {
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

void find_own_ordering(Context& context) {
  using enum spv::Op;
  constexpr uint32_t ordering = 0x1E;  // Acquire, release, both, or sequentially consistent.
  constexpr uint32_t buffers_and_images = 0x840;
  bool has_atomics = false;
  bool has_barriers = false;
  bool has_ordering_atomics = false;
  bool has_wide_fences = false;
  uint32_t lone_fences = 0;  // The semantics of those that are not just part of a barrier.
  uint32_t open_fences = 0;
  for (const Instruction& instruction : context.module.functions()) {
    const spv::Op code = instruction.code;
    context.orders_buffers |= code == OpBeginInvocationInterlockEXT;
    has_barriers |= code == OpControlBarrier;
    at_instruction(instruction, [&] {
      if ((code >= OpAtomicLoad && code <= OpAtomicXor) || code == OpAtomicFAddEXT) {
        has_atomics = true;
        has_ordering_atomics |= (context.constant(instruction[2]) & ordering) != 0;
      }
      if (code != OpMemoryBarrier && code != OpControlBarrier) {
        if (code != OpLine && code != OpExtInst) lone_fences |= std::exchange(open_fences, 0);
        return;
      }
      const size_t first = code == OpControlBarrier ? 1 : 0;
      const auto scope = static_cast<spv::Scope>(context.constant(instruction[first]));
      const auto semantics = static_cast<uint32_t>(context.constant(instruction[first + 1]));
      has_wide_fences |=
          scope != spv::Scope::Workgroup && scope != spv::Scope::Subgroup && (semantics & buffers_and_images) != 0;
      open_fences = code == OpMemoryBarrier ? open_fences | semantics : 0;
    });
  }
  context.orders_shared_memory = has_ordering_atomics || (has_atomics && lone_fences != 0);
  // Graphics stages have no phases that the checker could follow, so there any barrier may be what orders them.
  context.orders_buffers |= has_ordering_atomics ||
                            (has_atomics && (has_wide_fences || (lone_fences & buffers_and_images) != 0)) ||
                            (has_barriers && !has_workgroups(context.info.stage));
}

void check_access(Context& context, const Object& pointer, const MemoryRegion& region, uint32_t offset_bytes,
                  uint32_t size_bytes, Inspection kind, Value stored) {
  if (!context.request.mode.checks) return;
  const Value offset = region.offset_bytes + offset_bytes;
  const Value limit = region.limit(size_bytes);
  const Id variable = variable_of(pointer.place);
  if (pointer.type->storage == spv::StorageClass::Workgroup && !context.orders_shared_memory) {
    inspect(context, kind, is_followed(context), variable,
            {offset, context.word(size_bytes), limit, first_word_of(context, stored)});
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
  using namespace base::access_flag;
  const uint32_t flags = common_flags(context, stored) | (kind != Inspection::shared_read ? writes : 0) |
                         (kind == Inspection::shared_atomic || region.access.is_volatile != 0 ? is_atomic : 0) |
                         (region.access.is_uniform_buffer != 0 ? is_uniform_buffer : 0);
  words.insert(words.end(),
               {offset - before_start, context.word(size_bytes), region.size_bytes - before_start, index,
                select(offset >= limit, context.word(flags | is_outside), flags), first_word_of(context, stored)});
  inspect(context, Inspection::buffer_access, (offset >= limit) | is_followed(context), variable, words);
}

void check_index(Context& context, const Object& pointer, const DataType& array, Value index) {
  if (!context.request.mode.checks || !array.is_sequence() || array.length == 0) return;
  inspect(context, Inspection::outside_array, index >= array.length, variable_of(pointer.place),
          {index, context.word(array.length)});
}

void check_outputs(Context& context, const Place& place, const Values& parts, const Values& taints) {
  if (!context.request.mode.checks || place.variable == nullptr ||
      context.info.stage == base::Stage::tessellation_control)
    return;
  const std::vector<InterfaceScalar>& scalars = place.variable->scalars;
  for (size_t index = 0; index < parts.size() && place.first + index < scalars.size(); ++index) {
    const uint32_t slot = scalars[place.first + index].slot;
    const bool is_checked =
        context.info.stage == base::Stage::fragment ? slot < base::slot::position : slot - base::slot::position < 4;
    if (!is_checked || parts[index].type() != Type::f32) continue;
    inspect(context, Inspection::not_finite, ~(abs(parts[index]) <= FLT_MAX), place.variable->id,
            {parts[index], context.word(slot), taints.empty() ? context.word(0) : taints[index]});
  }
}

void check_image_is_there(Context& context, Id source, const Values& handle, bool is_buffer) {
  if (!context.request.mode.checks) return;
  inspect(context, Inspection::missing_image, equal(is_buffer ? handle[0] : view_address(context, handle[1]), 0),
          source, {is_buffer ? context.word(0) : handle[1]});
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

void follow_image_access(Context& context, const ImageAccess& access) {
  using namespace base::access_flag;
  using enum base::ImageOp;
  const bool filters = access.op == sample || access.op == gather;
  const bool reads = filters || access.op == fetch;
  const uint32_t flags = common_flags(context, access.stored) | (reads ? 0 : writes) |
                         (access.op == texel_address ? is_atomic : 0) | (filters ? is_filtered : 0);
  const auto options = std::bit_cast<std::array<uint32_t, 2>>(access.options);
  Values words = split_bits(access.handle[0], Type::i32);
  words.insert(words.end(), {access.handle[1], access.handle[2], access.handle[3], context.word(options[0]),
                             context.word(options[1]), context.word(flags), access.stored, access.lod, access.sample});
  words.insert(words.end(), access.coordinate.begin(), access.coordinate.end());
  for (Value& word : words) word = first_word_of(context, word);
  inspect(context, Inspection::image_access, is_followed(context), access.source, words);
  if (!reads || !context.request.mode.follows_values) return;

  using Cause = base::Taint::Cause;
  context.texel_taint = taint_if(context, is_followed(context) & not_equal(load_answer(context), 0),
                                 Cause::unwritten_texel, access.source);
  const base::LodMode mode = access.options.lod_mode;
  if (mode != base::LodMode::implicit && mode != base::LodMode::bias) return;
  context.texel_taint =
      max(context.texel_taint, taint_if(context, is_quad_divergent(context) & has_levels(context, access.handle[1]),
                                        Cause::divergent_derivative, context.word_offset));
}

void trace_assignment(Context& context, const Object& pointer, const Values& parts) {
  const auto& pixel = context.request.mode.traced_pixel;
  if (!pixel || context.info.stage != base::Stage::fragment || parts.empty() || parts.size() > 4) return;
  const DataType& type = pointee_of(*pointer.type);
  if (type.scalar == Type::none) return;
  using enum base::NumberKind;
  const bool is_signed = (type.is_sequence() ? *type.element : type).is_signed;
  Values words{context.word(static_cast<uint32_t>(type.is_float ? real
                                                  : is_signed   ? signed_integer
                                                                : unsigned_integer))};
  for (const Value part : parts) {
    if (!type.is_float) {
      words.push_back(is_signed ? resize_signed(part, Type::i32) : resize_unsigned(part, Type::i32));
    } else if (part.type() == Type::i16) {
      words.push_back(type.is_bfloat ? maths::from_bfloat(part) : maths::from_half(part));
    } else {
      words.push_back(part.type() == Type::f64 ? convert(Op::float_resize, part, Type::f32) : part);
    }
  }
  const auto is_at = [&](uint32_t axis) {
    return equal(floor(context.load_input(Type::f32, base::slot::position + axis)), (*pixel)[axis]);
  };
  inspect(context, Inspection::assignment, is_at(0) & is_at(1), variable_of(pointer.place), words);
}

void note_workgroup_step(Context& context, Inspection step) {
  if (context.request.mode.checks && has_workgroups(context.info.stage))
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

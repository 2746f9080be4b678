#include "spirv_jit/translate/interface.h"

#include <unordered_set>

#include "base/values/integer_math.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/ray_interface.h"
#include "spirv_jit/translate/shared_slots.h"
#include "spirv_jit/translate/taint_sinks.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

bool is_per_vertex(const Module& module, Id variable, const DataType& type) {
  constexpr auto decoration = spv::Decoration::PerVertexKHR;
  return module.has(variable, decoration) || (type.kind == Kind::array && module.has(type.element->id, decoration, 0));
}

}  // namespace

Interface::Interface(Context& context, std::span<const Id> variables) : context_(context) {
  std::unordered_set<Id> seen;
  for (const Id id : variables) {
    const Instruction& instruction = context.module.definition(id);
    if (instruction.code == spv::Op::OpUntypedVariableKHR) continue;  // Only a resource can be one.
    if (instruction.code != spv::Op::OpVariable) refuse("%%%u in its interface is not a variable", id);
    if (seen.insert(id).second) at_instruction(instruction, [&] { declare(instruction); });
  }
}

void Interface::declare(const Instruction& instruction) {
  const DataType& pointer = context_.type(instruction.type);
  const DataType& type = pointee_of(pointer);
  const bool is_input = pointer.storage == spv::StorageClass::Input;
  if (!is_input && pointer.storage != spv::StorageClass::Output) return declare_ray_variable(context_, instruction);
  if (context_.module.decoration(instruction.result, spv::Decoration::BuiltIn) ==
      static_cast<uint32_t>(spv::BuiltIn::RayTmaxKHR)) {
    context_.ray_variables.t_max.push_back(instruction.result);
  }

  const Sharing sharing = sharing_of(context_, instruction.result, type, is_input);
  scalars_.clear();
  next_location_ = no_interface_slot;
  if (is_per_vertex(context_.module, instruction.result, type)) return declare_per_vertex(instruction, type);
  add_decorated(instruction.result, Module::no_member, sharing == Sharing::arrayed ? *type.element : type,
                {.is_input = is_input});
  if (sharing != Sharing::none) return declare_shared(context_, instruction, sharing, std::move(scalars_));

  Variable& variable = declare_local(context_, instruction);
  variable.is_input = is_input;
  variable.scalars = std::move(scalars_);
  if (!is_input) return outputs_.push_back({&variable, &type});

  variable.is_helper_invocation = context_.module.decoration(variable.id, spv::Decoration::BuiltIn) ==
                                  static_cast<uint32_t>(spv::BuiltIn::HelperInvocation);
  Values parts;
  for (const InterfaceScalar& scalar : variable.scalars) parts.push_back(load_input(scalar));
  store_local(context_, *variable.local, type, parts);
}

// The values at the primitive's vertices, which the rasteriser is asked for as it is for an interpolation.
void Interface::declare_per_vertex(const Instruction& instruction, const DataType& array) {
  const bool is_input = context_.type(instruction.type).storage == spv::StorageClass::Input;
  if (context_.info.stage != base::Stage::fragment || !is_input || array.kind != Kind::array || array.length > 3)
    refuse("PerVertexKHR is for a fragment shader's input arrays of up to three elements");
  add_decorated(instruction.result, Module::no_member, *array.element, {.flat = true, .is_input = true});
  Values parts;
  for (uint32_t vertex = 0; vertex < array.length; ++vertex) {
    for (const InterfaceScalar& scalar : scalars_) {
      if (scalar.slot >= base::slot::position) refuse("a built-in cannot be PerVertexKHR");
      parts.push_back(from_slot_words(*scalar.type, [&](Type as, uint32_t word) {
        context_.info.inputs[scalar.slot + word] = base::SlotUse::flat;
        return context_.make(Op::interpolate, as, {context_.word(vertex), context_.word(0)}, scalar.slot + word,
                             static_cast<uint32_t>(base::InterpolateAt::vertex));
      }));
    }
  }
  store_local(context_, *declare_local(context_, instruction).local, array, parts);
}

void Interface::add_decorated(Id id, uint32_t member, const DataType& type, Qualifiers qualifiers) {
  using enum spv::Decoration;
  const Module& module = context_.module;
  qualifiers.is_per_group |= module.has(id, Patch, member) || module.has(id, PerPrimitiveEXT, member);
  qualifiers.flat |= module.has(id, Flat, member) || qualifiers.is_per_group;
  qualifiers.linear |= module.has(id, NoPerspective, member);
  qualifiers.centroid |= module.has(id, Centroid, member);
  qualifiers.sample |= module.has(id, Sample, member);
  qualifiers.component = module.decoration(id, Component, member).value_or(qualifiers.component);
  context_.info.per_sample |= qualifiers.sample && qualifiers.is_input && context_.info.stage == base::Stage::fragment;
  qualifiers.stream = module.decoration(id, Stream, member).value_or(qualifiers.stream);
  if (const auto buffer = module.decoration(id, XfbBuffer, member)) qualifiers.feedback_buffer = buffer;
  if (const auto stride = module.decoration(id, XfbStride, member)) qualifiers.feedback_stride_bytes = stride;

  const size_t first = scalars_.size();
  if (const std::optional<uint32_t> built_in = module.decoration(id, BuiltIn, member)) {
    add_built_in(static_cast<spv::BuiltIn>(*built_in), type, qualifiers);
  } else {
    next_location_ = module.decoration(id, Location, member).value_or(next_location_);
    if (module.decoration(id, Index, member) == 1) next_location_ += base::slot::second_source / 4;
    add_located(type, qualifiers);
    if (member == Module::no_member) block_in_array_ = 0;
  }

  // The members of a plain struct are packed, whatever offsets its type has for use in buffers.
  const std::optional<uint32_t> offset = module.decoration(id, Offset, member);
  const bool is_captured = context_.captures_outputs && !qualifiers.is_input && offset && qualifiers.feedback_buffer;
  if (is_captured && (member == Module::no_member || module.has(id, Block))) {
    capture(type, std::span(scalars_).subspan(first), *offset, qualifiers);
  }
}

// Gives where the value ends. Scalars are packed, and what holds one of 64 bits starts and ends at a multiple of 8.
uint32_t Interface::capture(const DataType& type, std::span<const InterfaceScalar> scalars, uint32_t offset_bytes,
                            const Qualifiers& qualifiers) {
  const uint32_t alignment_bytes = std::max(type.alignment_bytes, 4U);
  offset_bytes = base::align_up(offset_bytes, alignment_bytes);
  if (!type.is_scalar()) {
    for (uint32_t index = 0; index < (type.is_sequence() ? type.length : type.members.size()); ++index) {
      const Member child = child_of(type, index);
      offset_bytes = capture(*child.type, scalars.subspan(child.first_scalar), offset_bytes, qualifiers);
    }
    return base::align_up(offset_bytes, alignment_bytes);
  }

  const uint64_t buffer = uint64_t{*qualifiers.feedback_buffer} + block_in_array_;
  const uint32_t stride_bytes = qualifiers.feedback_stride_bytes.value_or(0);
  if (buffer >= base::max_feedback_buffers || qualifiers.stream >= base::max_streams) {
    refuse("transform feedback has only %u buffers and %u streams", base::max_feedback_buffers, base::max_streams);
  }
  if (stride_bytes > base::max_feedback_stride_bytes || uint64_t{offset_bytes} + alignment_bytes > stride_bytes) {
    refuse("an output is captured at offset %u with a stride of %u, which must hold it and be at most %u", offset_bytes,
           stride_bytes, base::max_feedback_stride_bytes);
  }
  base::FeedbackLayout& layout = context_.info.feedback;
  base::FeedbackLayout::Buffer& target = layout.buffers[buffer];
  if (target.stride_bytes != 0 && target.stride_bytes != stride_bytes) refuse("a captured buffer has two strides");
  target = {static_cast<uint16_t>(stride_bytes), static_cast<uint16_t>(qualifiers.stream)};
  for (uint32_t word = 0; word < alignment_bytes / 4 && scalars[0].slot != no_interface_slot; ++word) {
    layout.words[scalars[0].slot + word] = {static_cast<uint16_t>(offset_bytes + 4 * word),
                                            static_cast<uint16_t>(buffer)};
  }
  return offset_bytes + alignment_bytes;
}

void Interface::add_located(const DataType& type, const Qualifiers& qualifiers) {
  context_.spend(1);
  if (type.kind == Kind::structure) {
    for (uint32_t index = 0; index < type.members.size(); ++index) {
      add_decorated(type.id, index, *type.members[index].type, qualifiers);
    }
    if (context_.module.has(type.id, spv::Decoration::Block)) ++block_in_array_;
    return;
  }
  if (type.kind == Kind::array || type.kind == Kind::matrix) {
    for (uint32_t index = 0; index < type.length; ++index) add_located(*type.element, qualifiers);
    return;
  }
  if (type.scalar == Type::none || type.scalar == Type::boolean || context_.info.stage == base::Stage::compute ||
      context_.info.stage == base::Stage::task || is_ray_stage(context_.info.stage)) {
    refuse("type %%%u cannot be an input or an output here", type.id);
  }
  if (next_location_ == no_interface_slot) refuse("it has neither a Location nor a BuiltIn decoration");
  const uint32_t words = type.size_bytes / type.scalar_count == 8 ? 2 : 1;
  const uint64_t first = uint64_t{4} * next_location_ + qualifiers.component;
  const uint64_t end = first + words * type.scalar_count;
  if (end > 4 * base::max_locations) {
    refuse("it reaches past location %u, which is the last", base::max_locations - 1);
  }
  for (uint32_t slot = first; slot < end; slot += words) {
    scalars_.push_back({&type, slot, use_of(type, qualifiers), qualifiers.is_per_group});
  }
  next_location_ = (end + 3) / 4;
  for (uint32_t location = first / 4; location < next_location_; ++location) {
    (qualifiers.is_input ? locations_.inputs : locations_.outputs) |= 1U << location;
  }
}

void Interface::add_built_in(spv::BuiltIn built_in, const DataType& type, const Qualifiers& qualifiers) {
  const BuiltInStorage storage = find_built_in(context_, built_in, qualifiers.is_input);
  const DataType& scalar = type.kind == Kind::array ? *type.element : type;
  const size_t available = storage.computed.empty() ? storage.slot_count : storage.computed.size();
  // A sample mask may be declared with more words than there are samples for.
  if (scalar.scalar == Type::none || (type.scalar_count > available && built_in != spv::BuiltIn::SampleMask)) {
    refuse("built-in %s has %zu components, which type %%%u does not fit", spv::BuiltInToString(built_in), available,
           type.id);
  }
  const bool is_interpolated = built_in == spv::BuiltIn::ClipDistance || built_in == spv::BuiltIn::CullDistance;
  for (uint32_t index = 0; index < type.scalar_count; ++index) {
    InterfaceScalar& component = scalars_.emplace_back(InterfaceScalar{&scalar});
    component.is_per_group = storage.is_per_group;
    if (index >= available) {
      component.computed = context_.word(0);
    } else if (!storage.computed.empty()) {
      component.computed = storage.computed[index];
    } else {
      if (ir::bit_width(scalar.scalar) == 64) refuse("built-in %s is not 64 bits wide", spv::BuiltInToString(built_in));
      component.slot = storage.first_slot + index;
      if (is_interpolated || component.slot >= base::slot::barycentrics) component.use = use_of(scalar, qualifiers);
    }
  }
}

base::SlotUse Interface::use_of(const DataType& type, const Qualifiers& qualifiers) const {
  using enum base::SlotUse;
  // An attribute that is not bound needs the 1 of its own type.
  if (qualifiers.is_input && context_.info.stage == base::Stage::vertex && !type.is_float) return flat;
  if (!qualifiers.is_input || context_.info.stage != base::Stage::fragment) return used;
  if (qualifiers.flat || !type.is_float || type.scalar == Type::f64) return flat;
  if (qualifiers.linear) return qualifiers.sample ? linear_sample : qualifiers.centroid ? linear_centroid : linear;
  return qualifiers.sample ? perspective_sample : qualifiers.centroid ? perspective_centroid : perspective;
}

Value Interface::load_input(const InterfaceScalar& scalar) {
  if (scalar.computed.node != nullptr) {
    const Type type = scalar.type->scalar;
    return scalar.computed.type() == type ? scalar.computed : resize_unsigned(scalar.computed, type);
  }
  return from_slot_words(*scalar.type, [&](Type as, uint32_t word) {
    context_.info.inputs[scalar.slot + word] = scalar.use;
    return context_.make(Op::input, as, {}, scalar.slot + word);
  });
}

void Interface::store_outputs() {
  for (const auto& [variable, type] : outputs_) {
    const Values parts = checked_outputs(context_, *variable, load_local(context_, *variable->local, *type));
    for (size_t index = 0; index < variable->scalars.size(); ++index) {
      const InterfaceScalar& scalar = variable->scalars[index];
      if (scalar.slot == no_interface_slot || is_dropped(context_, scalar.slot)) continue;
      uint32_t slot = scalar.slot;
      for (const Value word : to_slot_words(*scalar.type, parts[index]))
        context_.make(Op::output, Type::none, {word}, slot++);
    }
  }
}

Value from_slot_words(const DataType& scalar, const std::function<Value(Type, uint32_t)>& load) {
  const Type type = scalar.scalar;
  if (ir::bit_width(type) == 64) return ir::join_bits(Values{load(Type::i32, 0), load(Type::i32, 1)}, type);
  if (scalar.is_float) {
    const Value value = load(Type::f32, 0);
    return type == Type::i16 ? maths::to_half(value) : value;
  }
  const Value value = load(Type::i32, 0);
  return type == Type::boolean ? not_equal(value, 0) : resize_unsigned(value, type);
}

Values to_slot_words(const DataType& scalar, Value value) {
  if (value.bits() == 64) return split_bits(value, Type::i32);
  if (value.bits() == 32) return {value};
  if (scalar.is_float) return {maths::from_half(value)};
  return {scalar.is_signed ? resize_signed(value, Type::i32) : resize_unsigned(value, Type::i32)};
}

bool is_dropped(const Context& context, uint32_t slot) {
  return slot < base::slot::position && (context.request.dropped_locations >> slot / 4 & 1) != 0 &&
         context.info.feedback.words[slot].buffer == base::FeedbackLayout::not_captured;
}

}  // namespace tuff::spirv_jit::translate

#include "spirv_jit/translate/interface.h"

#include <unordered_set>

#include "spirv_jit/maths/half.h"
#include "spirv_jit/translate/built_ins.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {

Interface::Interface(Context& context, std::span<const Id> variables) : context_(context) {
  std::unordered_set<Id> seen;
  for (const Id id : variables) {
    const Instruction& instruction = context.module.definition(id);
    if (instruction.code != spv::Op::OpVariable) refuse("%%%u in its interface is not a variable", id);
    if (seen.insert(id).second) at_instruction(instruction, [&] { declare(instruction); });
  }
}

void Interface::declare(const Instruction& instruction) {
  const DataType& pointer = context_.type(instruction.type);
  const DataType& type = pointee_of(pointer);
  const bool is_input = pointer.storage == spv::StorageClass::Input;
  if (!is_input && pointer.storage != spv::StorageClass::Output) return;

  Variable& variable = declare_local(context_, instruction);
  components_.clear();
  next_location_ = no_interface_slot;
  add_decorated(variable.id, Module::no_member, type, {.is_input = is_input});
  if (!is_input) {
    outputs_.push_back({&variable, &type, components_});
    return;
  }
  variable.is_helper_invocation = context_.module.decoration(variable.id, spv::Decoration::BuiltIn) ==
                                  static_cast<uint32_t>(spv::BuiltIn::HelperInvocation);
  Values parts;
  for (const Component& component : components_) {
    variable.input_slots.push_back(component.slot);
    parts.push_back(load_input(component));
  }
  store_local(context_, *variable.local, type, parts);
}

void Interface::add_decorated(Id id, uint32_t member, const DataType& type, Qualifiers qualifiers) {
  using enum spv::Decoration;
  const Module& module = context_.module;
  qualifiers.flat |= module.has(id, Flat, member);
  qualifiers.linear |= module.has(id, NoPerspective, member);
  qualifiers.centroid |= module.has(id, Centroid, member);
  qualifiers.sample |= module.has(id, Sample, member);
  qualifiers.component = module.decoration(id, Component, member).value_or(qualifiers.component);
  if (module.has(id, PerVertexKHR, member)) refuse_unsupported("per-vertex fragment inputs are not supported");
  context_.info.per_sample |= qualifiers.sample && qualifiers.is_input && context_.info.stage == base::Stage::fragment;
  if (const std::optional<uint32_t> built_in = module.decoration(id, BuiltIn, member)) {
    add_built_in(static_cast<spv::BuiltIn>(*built_in), type, qualifiers);
    return;
  }
  next_location_ = module.decoration(id, Location, member).value_or(next_location_);
  if (module.decoration(id, Index, member) == 1) next_location_ += base::slot::second_source / 4;
  add_located(type, qualifiers);
}

void Interface::add_located(const DataType& type, const Qualifiers& qualifiers) {
  context_.spend(1);
  if (type.kind == Kind::structure) {
    for (uint32_t index = 0; index < type.members.size(); ++index) {
      add_decorated(type.id, index, *type.members[index].type, qualifiers);
    }
    return;
  }
  if (type.kind == Kind::array || type.kind == Kind::matrix) {
    for (uint32_t index = 0; index < type.length; ++index) add_located(*type.element, qualifiers);
    return;
  }
  if (type.scalar == Type::none || type.scalar == Type::boolean || context_.info.stage == base::Stage::compute) {
    refuse("type %%%u cannot be an input or an output here", type.id);
  }
  if (next_location_ == no_interface_slot) refuse("it has neither a Location nor a BuiltIn decoration");
  const uint32_t words = type.size_bytes / type.scalar_count == 8 ? 2 : 1;
  const uint64_t first = uint64_t{4} * next_location_ + qualifiers.component;
  const uint64_t end = first + words * type.scalar_count;
  if (end > 4 * base::max_locations) {
    refuse("it reaches past location %u, which is the last", base::max_locations - 1);
  }
  for (uint32_t slot = first; slot < end; slot += words) components_.push_back({&type, slot, use_of(type, qualifiers)});
  next_location_ = (end + 3) / 4;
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
    Component& component = components_.emplace_back(Component{&scalar});
    if (index >= available) {
      component.computed = context_.word(0);
    } else if (!storage.computed.empty()) {
      component.computed = storage.computed[index];
    } else {
      if (ir::bit_width(scalar.scalar) == 64) refuse("built-in %s is not 64 bits wide", spv::BuiltInToString(built_in));
      component.slot = storage.first_slot + index;
      if (is_interpolated) component.use = use_of(scalar, qualifiers);
    }
  }
}

base::SlotUse Interface::use_of(const DataType& type, const Qualifiers& qualifiers) const {
  using enum base::SlotUse;
  if (!qualifiers.is_input || context_.info.stage != base::Stage::fragment) return used;
  if (qualifiers.flat || !type.is_float || type.scalar == Type::f64) return flat;
  if (qualifiers.linear) return qualifiers.sample ? linear_sample : qualifiers.centroid ? linear_centroid : linear;
  return qualifiers.sample ? perspective_sample : qualifiers.centroid ? perspective_centroid : perspective;
}

Value Interface::load_input(const Component& component) {
  const Type type = component.type->scalar;
  if (component.computed.node != nullptr) {
    return component.computed.type() == type ? component.computed : resize_unsigned(component.computed, type);
  }
  const auto load = [&](Type as, uint32_t slot) {
    context_.info.inputs[slot] = component.use;
    return context_.make(Op::input, as, {}, slot);
  };
  if (ir::bit_width(type) == 64) {
    return ir::join_bits(Values{load(Type::i32, component.slot), load(Type::i32, component.slot + 1)}, type);
  }
  if (component.type->is_float) {
    const Value value = load(Type::f32, component.slot);
    return type == Type::i16 ? maths::to_half(value) : value;
  }
  const Value value = load(Type::i32, component.slot);
  return type == Type::boolean ? not_equal(value, 0) : resize_unsigned(value, type);
}

void Interface::store_output(const Component& component, Value value) {
  const auto store = [&](Value word, uint32_t slot) {
    const bool is_dropped = slot < base::slot::position && (context_.request.dropped_locations >> slot / 4 & 1) != 0;
    if (!is_dropped) context_.make(Op::output, Type::none, {word}, slot);
  };
  if (value.bits() == 64) {
    const Values words = split_bits(value, Type::i32);
    store(words[0], component.slot);
    store(words[1], component.slot + 1);
  } else if (value.bits() == 32) {
    store(value, component.slot);
  } else if (component.type->is_float) {
    store(maths::from_half(value), component.slot);
  } else {
    store(component.type->is_signed ? resize_signed(value, Type::i32) : resize_unsigned(value, Type::i32),
          component.slot);
  }
}

void Interface::store_outputs() {
  for (const Output& output : outputs_) {
    const Values parts = load_local(context_, *output.variable->local, *output.type);
    for (size_t index = 0; index < output.components.size(); ++index) {
      if (output.components[index].slot != no_interface_slot) store_output(output.components[index], parts[index]);
    }
  }
}

}  // namespace tuff::spirv_jit::translate

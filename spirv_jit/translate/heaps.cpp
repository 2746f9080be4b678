#include "spirv_jit/translate/heaps.h"

#include "spirv_jit/translate/descriptors.h"
#include "spirv_jit/translate/ray_interface.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using Mapping = base::HeapMapping;

Mapping::Kind mapped_kind_of(const Module& module, Id variable, const DataType& pointer) {
  using enum base::HeapMapping::Kind;
  constexpr uint32_t is_sampled = 1;
  const DataType& type = innermost_element(pointee_of(pointer));
  const bool is_read_only = is_wholly(module, variable, type, spv::Decoration::NonWritable);
  switch (type.kind) {
    case Kind::sampler: return sampler;
    case Kind::sampled_image: return combined_image;
    case Kind::acceleration_structure: return acceleration_structure;
    case Kind::image:
      if (module.definition(type.id)[5] == is_sampled) return sampled_image;
      return is_read_only ? read_only_image : writable_image;
    default:
      if (pointer.storage == spv::StorageClass::Uniform && !module.has(type.id, spv::Decoration::BufferBlock))
        return uniform_buffer;
      return is_read_only ? read_only_buffer : writable_buffer;
  }
}

// `further_bytes` counts only behind a pushed address.
Value read_origin(Context& context, const Mapping& mapping, const Mapping::Place& place, Type type,
                  Value further_bytes) {
  switch (mapping.origin) {
    case Mapping::Origin::push_data: return load_push_data(context, type, place.origin_offset_bytes);
    case Mapping::Origin::shader_record:
      return load_from_address(context, shader_record(context)[0], context.word(place.origin_offset_bytes), type, 1)[0];
    case Mapping::Origin::behind_pushed_address:
      return load_from_address(context, load_push_data(context, Type::i64, place.origin_offset_bytes),
                               further_bytes + place.offset_behind_bytes, type, 1)[0];
    default: return context.number(type, 0);
  }
}

enum class Half : uint8_t { own, sampler_of_image };

Values load_mapped_descriptor(Context& context, const Variable& variable, Value element, Half half = Half::own) {
  constexpr uint32_t packed_image_bits = 20;
  const Mapping& mapping = *variable.mapping;
  const Mapping::Place& place = half == Half::own ? mapping.place : mapping.sampler_place;
  const bool is_packed = mapping.packs_indices != 0 && variable.mapped_kind == Mapping::Kind::combined_image;
  const Value position = element + variable.mapped_index;
  const Value in_list =
      mapping.target == Mapping::Target::descriptor_list ? position * sizeof(uint32_t) : context.word(0);
  Value index = read_origin(context, mapping, is_packed ? mapping.place : place, Type::i32, in_list);
  if (is_packed) index = half == Half::own ? index & ((1U << packed_image_bits) - 1) : index >> packed_image_bits;
  const bool is_sampler = half == Half::sampler_of_image || variable.mapped_kind == Mapping::Kind::sampler;
  return load_descriptor_at(
      context, is_sampler ? base::sampler_heap_set : base::resource_heap_set,
      index * place.index_stride_bytes + position * place.array_stride_bytes + place.heap_offset_bytes,
      context.number(Type::boolean, 1));
}

Value mapped_address(Context& context, const Mapping& mapping) {
  return read_origin(context, mapping, mapping.place, Type::i64, context.word(0));
}

}  // namespace

bool declare_heap(Context& context, const Instruction& instruction) {
  const std::optional<uint32_t> built_in = context.module.decoration(instruction.result, spv::Decoration::BuiltIn);
  const bool holds_samplers = built_in == static_cast<uint32_t>(spv::BuiltIn::SamplerHeapEXT);
  if (!holds_samplers && built_in != static_cast<uint32_t>(spv::BuiltIn::ResourceHeapEXT)) return false;
  const DataType& pointer = context.type(instruction.type);
  if (pointer.kind != Kind::pointer || pointer.storage != spv::StorageClass::UniformConstant)
    refuse("heap %%%u is not in the UniformConstant storage class", instruction.result);
  Variable& variable = context.variables.emplace_back(Variable{instruction.result});
  variable.window = holds_samplers ? Variable::Window::sampler_heap : Variable::Window::resource_heap;
  context.define_object(
      instruction.result,
      {&pointer, {context.number(Type::i64, 0), context.word(UINT32_MAX), context.word(0)}, {&variable}});
  return true;
}

bool map_to_heaps(const Context& context, const DataType& pointer, Variable& variable) {
  const std::optional<uint32_t> set = context.module.decoration(variable.id, spv::Decoration::DescriptorSet);
  const std::optional<uint32_t> binding = context.module.decoration(variable.id, spv::Decoration::Binding);
  if (context.request.heap_mappings.empty() || !set || !binding) return false;
  variable.mapped_kind = mapped_kind_of(context.module, variable.id, pointer);
  for (const Mapping& mapping : context.request.heap_mappings) {
    variable.mapped_index = *binding - mapping.first_binding;
    if (mapping.set != *set || *binding < mapping.first_binding || variable.mapped_index >= mapping.binding_count ||
        (mapping.kinds >> static_cast<uint32_t>(variable.mapped_kind) & 1U) == 0)
      continue;
    variable.mapping = &mapping;
    const bool is_pushed = mapping.target == Mapping::Target::data && mapping.origin == Mapping::Origin::push_data;
    if (!is_pushed && mapping.target != Mapping::Target::heap_data) return true;
    if (variable.mapped_kind != Mapping::Kind::uniform_buffer)
      refuse("variable %%%u is mapped to data, but is no uniform buffer", variable.id);
    variable.window = is_pushed ? Variable::Window::push_data : Variable::Window::resource_heap;
    return true;
  }
  refuse("variable %%%u is in set %u, binding %u, which no mapping covers", variable.id, *set, *binding);
}

Values enter_mapped_buffer(Context& context, const Variable& variable, Value element) {
  const Mapping& mapping = *variable.mapping;
  const Value no_address = context.number(Type::i64, 0);
  const Value any_size = context.word(UINT32_MAX);
  switch (mapping.target) {
    case Mapping::Target::address: return {mapped_address(context, mapping), any_size, context.word(0)};
    case Mapping::Target::heap_data:
      return {
          no_address, any_size,
          read_origin(context, mapping, mapping.place, Type::i32, context.word(0)) + mapping.place.heap_offset_bytes};
    case Mapping::Target::data:
      return {variable.window == Variable::Window::push_data ? no_address : shader_record(context)[0], any_size,
              context.word(mapping.place.origin_offset_bytes)};
    default: {
      const Values descriptor = load_mapped_descriptor(context, variable, element);
      return {descriptor[0], descriptor[1], context.word(0)};
    }
  }
}

Values load_mapped(Context& context, const Variable& variable, Value element, const DataType& type) {
  const ir::ScopedFlag early(context.builder.places_early, true);
  const Mapping& mapping = *variable.mapping;
  if (mapping.target == Mapping::Target::address && type.kind == Kind::acceleration_structure)
    return {mapped_address(context, mapping)};
  Values handle = handle_from(load_mapped_descriptor(context, variable, element), type);
  if (mapping.embedded_sampler_index != 0 && (type.kind == Kind::sampler || type.kind == Kind::sampled_image)) {
    handle.back() = context.word(mapping.embedded_sampler_index);
  } else if (type.kind == Kind::sampled_image) {
    handle.back() = load_mapped_descriptor(context, variable, element, Half::sampler_of_image)[2];
  }
  return handle;
}

Values load_from_heap(Context& context, const Object& pointer) {
  const Variable* heap = pointer.place.variable;
  if (heap == nullptr || heap->window == Variable::Window::none || pointer.parts.size() != 3)
    refuse("its pointer does not lead into a heap");
  return load_descriptor_at(context, heap_set(heap->window), pointer.parts[2], context.number(Type::boolean, 1));
}

void define_heap_buffer(Context& context, const Instruction& instruction) {
  using enum spv::StorageClass;
  const DataType& type = context.type(instruction.type);
  if (type.kind != Kind::pointer || (type.storage != Uniform && type.storage != StorageBuffer))
    refuse("it must give a pointer to a uniform or a storage buffer");
  const Values descriptor = load_from_heap(context, context.object(instruction[0]));
  Variable& variable = context.variables.emplace_back(Variable{instruction.result});
  Object pointer{&type, {descriptor[0], descriptor[1], context.word(0)}, {&variable}};
  // An untyped pointer has no block, so only the result's own decorations count.
  const DataType& typed = type.is_untyped_pointer() ? context.pointer_to(type, type) : type;
  note_access_rules(context.module, typed, variable, pointer.place);
  context.define_object(instruction.result, std::move(pointer));
}

}  // namespace tuff::spirv_jit::translate

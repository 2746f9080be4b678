#include "spirv_jit/translate/variables.h"

#include <algorithm>
#include <bit>

#include "base/values/integer_math.h"
#include "spirv_jit/translate/descriptors.h"
#include "spirv_jit/translate/heaps.h"
#include "spirv_jit/translate/ray_interface.h"
#include "spirv_jit/translate/taints.h"

namespace tuff::spirv_jit::translate {
namespace {

struct LocalElement {
  Value index;
  ir::LocalAccess access;
};

LocalElement local_element(Context& context, uint32_t local, const Place& place, uint32_t scalar) {
  if (place.indexed_count != 0) return {place.index + scalar, {local, place.first, place.indexed_count}};
  return {context.word(0), {local, place.first + scalar, 1}};
}

size_t members_with(const Module& module, const DataType& block, spv::Decoration kind) {
  size_t count = 0;
  for (uint32_t member = 0; member < block.members.size(); ++member) count += module.has(block.id, kind, member);
  return count;
}

const base::BindingLayout& find_binding(const Context& context, Id variable) {
  const std::optional<uint32_t> set = context.module.decoration(variable, spv::Decoration::DescriptorSet);
  const std::optional<uint32_t> binding = context.module.decoration(variable, spv::Decoration::Binding);
  if (!set || !binding) refuse("variable %%%u needs a DescriptorSet and a Binding decoration", variable);
  for (const base::BindingLayout& layout : context.request.bindings) {
    if (layout.set == set && layout.binding == binding && layout.set < base::max_descriptor_sets) return layout;
  }
  refuse("variable %%%u is in set %u, binding %u, which the layout does not have", variable, *set, *binding);
}

uint32_t aliased_shared_bytes(const Context& context) {
  uint32_t most_bytes = 0;
  for (const Instruction& global : context.module.globals()) {
    if (!declares_variable(global) || !context.module.has(global.result, spv::Decoration::Aliased)) continue;
    const DataType& pointer = context.type(global.type);
    if (pointer.storage != spv::StorageClass::Workgroup) continue;
    const DataType& type = global.code == spv::Op::OpVariable ? pointee_of(pointer) : context.type(global[1]);
    most_bytes = std::max(most_bytes, type.size_bytes);
  }
  return most_bytes;
}

// Workgroup blocks that are marked as aliased all start at zero, and the others lie after them.
Values allocate_shared(Context& context, const Instruction& instruction, const DataType& type) {
  base::ShaderInfo& info = context.info;
  if (!has_workgroups(info.stage)) refuse("a %s shader has no workgroup memory", name_of(info.stage));
  const bool is_block = context.module.has(innermost_element(type).id, spv::Decoration::Block);
  const uint64_t taken_bytes = std::max(info.shared_memory_bytes, is_block ? aliased_shared_bytes(context) : 0);
  const uint64_t start = is_block && context.module.has(instruction.result, spv::Decoration::Aliased)
                             ? 0
                             : base::align_up(taken_bytes, type.alignment_bytes);
  const uint64_t end = start + type.size_bytes;
  if (end > base::max_shared_memory_bytes) {
    refuse("workgroup variables need more than the %u bytes that there are", base::max_shared_memory_bytes);
  }
  info.shared_memory_bytes = std::max<uint32_t>(info.shared_memory_bytes, end);
  context.has_workgroup_blocks |= is_block;
  info.zeroes_shared_memory |= instruction.size() > (instruction.code == spv::Op::OpVariable ? 1 : 2);
  return {context.number(Type::i64, 0), context.word(end), context.word(start)};
}

Values declare_payload(Context& context, const DataType& type) {
  if (type.size_bytes > base::max_payload_bytes) {
    refuse("the payload has %u bytes, but the limit is %u", type.size_bytes, base::max_payload_bytes);
  }
  context.info.payload_bytes = std::max(context.info.payload_bytes, type.size_bytes);
  return {context.number(Type::i64, 0), context.word(type.size_bytes), context.word(0)};
}

}  // namespace

const DataType& innermost_element(const DataType& type) {
  return type.kind == Kind::array ? innermost_element(*type.element) : type;
}

bool is_wholly(const Module& module, Id variable, const DataType& block, spv::Decoration kind) {
  return module.has(variable, kind) ||
         (block.kind == Kind::structure && members_with(module, block, kind) == block.members.size());
}

void note_access_rules(const Module& module, const DataType& pointer, Variable& variable, Place& place) {
  using enum spv::Decoration;
  const DataType& block = innermost_element(*pointer.element);
  const auto anywhere = [&](spv::Decoration kind) {
    return module.has(variable.id, kind) || members_with(module, block, kind) != 0;
  };
  const auto everywhere = [&](spv::Decoration kind) { return is_wholly(module, variable.id, block, kind); };
  place.is_coherent = anywhere(Coherent);
  place.is_volatile = anywhere(Volatile);
  if (pointer.storage == spv::StorageClass::Workgroup || anywhere(Aliased)) return;
  variable.is_uniform_buffer = pointer.storage == spv::StorageClass::Uniform && !module.has(block.id, BufferBlock);
  // GLSL lets blocks alias unless they say `restrict`, and glslang does not mark those that may.
  variable.is_read_only = everywhere(NonWritable) && everywhere(Restrict);
}

bool is_bound(spv::StorageClass storage) {
  using enum spv::StorageClass;
  return storage == Uniform || storage == StorageBuffer || storage == UniformConstant ||
         storage == ShaderRecordBufferKHR;
}

const DataType& pointee_of(const DataType& pointer) {
  if (pointer.kind != Kind::pointer || pointer.element == nullptr) refuse("%%%u is not a pointer type", pointer.id);
  return *pointer.element;
}

uint32_t add_uncleared_local(Context& context, const DataType& type) {
  std::vector<std::vector<Type>>& locals = context.builder.function().variables;
  locals.push_back(scalars_of(type));
  context.spend(type.scalar_count + 8);
  return locals.size() - 1;
}

uint32_t add_local(Context& context, const DataType& type) {
  const uint32_t local = add_uncleared_local(context, type);
  if (type.scalar_count != 0) {
    context.make(Op::clear_local, Type::none, {},
                 std::bit_cast<uint64_t>(ir::LocalAccess{local, 0, type.scalar_count}));
  }
  return local;
}

Value load_local_scalar(Context& context, uint32_t local, const Place& place, uint32_t scalar, Type type) {
  const LocalElement element = local_element(context, local, place, scalar);
  return context.make(Op::load_local, type, {element.index}, std::bit_cast<uint64_t>(element.access));
}

void store_local_scalar(Context& context, uint32_t local, const Place& place, uint32_t scalar, Value value) {
  const auto [index, access] = local_element(context, local, place, scalar);
  context.make(Op::store_local, Type::none, {index, value}, std::bit_cast<uint64_t>(access));
  if (const auto written = context.written_scalars.find(local); written != context.written_scalars.end())
    std::fill_n(written->second.begin() + access.first, access.count, true);
}

Values load_local(Context& context, uint32_t local, const DataType& type, const Place& place) {
  Values parts;
  for (const Type scalar : scalars_of(type))
    parts.push_back(load_local_scalar(context, local, place, parts.size(), scalar));
  return parts;
}

void store_local(Context& context, uint32_t local, const DataType& type, const Values& parts, const Place& place) {
  require_types(parts, type);
  for (uint32_t scalar = 0; scalar < parts.size(); ++scalar)
    store_local_scalar(context, local, place, scalar, parts[scalar]);
}

Variable& declare_local(Context& context, const Instruction& instruction) {
  const DataType& pointer = context.type(instruction.type);
  const DataType& type = pointee_of(pointer);
  Variable& variable = context.variables.emplace_back(Variable{instruction.result, add_local(context, type)});
  add_twin(context, variable, pointer);
  if (instruction.size() > 1) {
    store_local(context, *variable.local, type, context.object(instruction[1]).parts);
    store_taints(context, {&variable}, type.scalar_count);
  }
  context.define_object(instruction.result, {&pointer, {}, {&variable}});
  return variable;
}

void declare_resource(Context& context, const Instruction& instruction) {
  using enum spv::StorageClass;
  if (declare_heap(context, instruction)) return;
  const DataType& declared = context.type(instruction.type);
  const DataType& pointer =
      instruction.code == spv::Op::OpVariable ? declared : context.pointer_to(declared, context.type(instruction[1]));
  const DataType& type = pointee_of(pointer);
  Variable& variable = context.variables.emplace_back(Variable{instruction.result});
  Object object{&declared, {}, {&variable}};
  switch (pointer.storage) {
    case Workgroup:
      note_access_rules(context.module, pointer, variable, object.place);
      object.parts = allocate_shared(context, instruction, type);
      break;
    case TaskPayloadWorkgroupEXT: object.parts = declare_payload(context, type); break;
    case PushConstant:
      variable.is_read_only = true;
      object.parts = {context.number(Type::i64, 0), context.word(base::max_push_constant_bytes), context.word(0)};
      break;
    case Uniform:
    case StorageBuffer:
    case UniformConstant:
      note_access_rules(context.module, pointer, variable, object.place);
      if (!map_to_heaps(context, pointer, variable)) variable.binding = &find_binding(context, variable.id);
      object.place.in_descriptor_array = true;
      object.place.index = context.word(0);
      if (type.kind != Kind::array) enter_buffer(context, object);
      break;
    case ShaderRecordBufferKHR:
      variable.is_read_only = true;
      object.parts = shader_record(context);
      break;
    case RayPayloadKHR:
    case IncomingRayPayloadKHR:
    case CallableDataKHR:
    case IncomingCallableDataKHR:
    case HitAttributeKHR:
    case Input:
    case Output: refuse("variable %%%u is not in the entry point's interface", variable.id);
    case Function:
    case Private: return;
    default: refuse_unsupported("storage class %s is not supported", spv::StorageClassToString(pointer.storage));
  }
  context.define_object(instruction.result, std::move(object));
}

}  // namespace tuff::spirv_jit::translate

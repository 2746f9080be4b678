#include "spirv_jit/translate/descriptors.h"
#include "spirv_jit/translate/heaps.h"

#include <bit>
#include <cstddef>

namespace tuff::spirv_jit::translate {
namespace {

Value widen(Value word) { return resize_unsigned(word, Type::i64); }

Value load_tables(Context& context, size_t offset_bytes) {
  const Value tables = context.load_invocation(Type::i64, offsetof(base::Invocation, tables));
  return context.load_host(Type::i64, tables, offset_bytes);
}

Value null_memory(Context& context) { return load_tables(context, offsetof(base::DeviceTables, null_memory)); }

Value bindings_address(Context& context) {
  return context.load_invocation(Type::i64, offsetof(base::Invocation, bindings));
}

Value load_set(Context& context, uint32_t set, Type type, size_t field_offset) {
  const size_t set_offset = offsetof(base::Bindings, sets) + set * sizeof(base::SetBinding);
  return context.load_host(type, bindings_address(context), set_offset + field_offset);
}

// Null memory where the set does not reach that far.
Value address_in_set(Context& context, uint32_t set, Value offset, uint32_t size, Value wanted) {
  const Value set_size = load_set(context, set, Type::i32, offsetof(base::SetBinding, size_bytes));
  const Value set_base = load_set(context, set, Type::i64, offsetof(base::SetBinding, base));
  return select(wanted & (offset + size <= widen(set_size)), set_base + offset, null_memory(context));
}

Values load_descriptor(Context& context, const base::BindingLayout& binding, Value index) {
  const ir::ScopedFlag early(context.builder.places_early, true);
  const Value offset = widen(index) * sizeof(base::Descriptor) + binding.offset_bytes;
  return load_descriptor_at(context, binding.set, offset, index < binding.count);
}

Value load_dynamic_offset(Context& context, const base::BindingLayout& binding, Value index) {
  const Value position = index + binding.first_dynamic_offset;
  const Value count = load_set(context, binding.set, Type::i32, offsetof(base::SetBinding, dynamic_offset_count));
  const Value offsets = load_set(context, binding.set, Type::i64, offsetof(base::SetBinding, dynamic_offsets));
  const Value address = select(position < count, offsets + widen(position) * sizeof(uint32_t), null_memory(context));
  return context.load_host(Type::i32, address, 0);
}

struct Allocation {
  Value start;
  Value size_bytes;
};

Allocation allocation_at(Context& context, Value slot) {
  const Value entries = load_tables(context, offsetof(base::DeviceTables, addresses));
  const Value entry = entries + (slot & (base::address_slot_count - 1)) * sizeof(base::AddressEntry);
  return {context.load_host(Type::i64, entry, offsetof(base::AddressEntry, base)),
          context.load_host(Type::i64, entry, offsetof(base::AddressEntry, size_bytes))};
}

Value load_sparse_entry(Context& context, Value slot, size_t field_offset) {
  const Value entries = load_tables(context, offsetof(base::DeviceTables, sparse_entries));
  const Value index = slot & load_tables(context, offsetof(base::DeviceTables, sparse_slot_mask));
  return context.load_host(Type::i64, entries + index * sizeof(base::SparseEntry), field_offset);
}

void resolve_heap(Context& context, uint32_t set, MemoryRegion& region) {
  region.base = address_in_set(context, set, context.number(Type::i64, 0), 1, context.number(Type::boolean, 1));
  region.size_bytes = load_set(context, set, Type::i32, offsetof(base::SetBinding, size_bytes));
  region.is_read_only = region.is_driver_memory = true;
}

void resolve_descriptor(Context& context, Value address, Value range_bytes, MemoryRegion& region) {
  region.slot = address >> base::address_offset_bits;
  const auto [start, size] = allocation_at(context, region.slot);
  const Value offset = address & base::address_offset_mask;
  region.base = start + offset;
  region.size_bytes = resize_unsigned(select(offset < size, min(size - offset, widen(range_bytes)), 0), Type::i32);
}

// Only the sum of a physical pointer's start and its 32-bit offset has to lie in an allocation. So the region is as
// much of the nearest allocation as an offset can span, on both sides of the start, and it is the sum that is checked.
void resolve_physical(Context& context, Value start, Value offset_bytes, MemoryRegion& region) {
  constexpr uint64_t reach = base::address_reach_bytes;
  const Value slot = region.slot = (start + reach) >> base::address_offset_bits;
  const auto [first, size] = allocation_at(context, slot);
  const Value relative = start - (slot << base::address_offset_bits);
  const Value skipped = apply(Op::smax, apply(Op::smin, relative, size - (reach - 1)), 0);
  const Value is_near = relative - skipped + (reach - 1) < 2 * reach - 1;
  region.base = first + skipped;
  region.size_bytes = resize_unsigned(select(is_near, min(size - skipped, reach - 1), 0), Type::i32);
  region.offset_bytes = resize_unsigned(relative - skipped, Type::i32) + offset_bytes;
}

void resolve_inline_block(Context& context, const base::BindingLayout& binding, MemoryRegion& region) {
  const Value offset = context.number(Type::i64, binding.offset_bytes);
  region.base = address_in_set(context, binding.set, offset, 1, context.number(Type::boolean, 1));
  // A block with a variable count ends where its set does.
  const Value set_size = load_set(context, binding.set, Type::i32, offsetof(base::SetBinding, size_bytes));
  region.size_bytes = min(max(set_size, binding.offset_bytes) - binding.offset_bytes, binding.count);
  region.is_read_only = region.is_driver_memory = true;
}

}  // namespace

Value MemoryRegion::limit(uint32_t access_bytes) const {
  const ir::ScopedFlag early(size_bytes.builder->places_early, true);
  return max(size_bytes, access_bytes - 1) - (access_bytes - 1);
}

Values load_descriptor_at(Context& context, uint32_t set, Value offset_bytes, Value wanted) {
  const ir::ScopedFlag early(context.builder.places_early, true);
  const Value descriptor = address_in_set(context, set, widen(offset_bytes), sizeof(base::Descriptor), wanted);
  return {context.load_host(Type::i64, descriptor, offsetof(base::Descriptor, address)),
          context.load_host(Type::i32, descriptor, offsetof(base::Descriptor, range_bytes)),
          context.load_host(Type::i32, descriptor, offsetof(base::Descriptor, sampler_index))};
}

Value load_push_data(Context& context, Type type, uint32_t offset_bytes) {
  if (offset_bytes > base::max_push_constant_bytes - ir::bit_width(type) / 8)
    refuse("a mapping reads push data at byte %u, but there are %u", offset_bytes, base::max_push_constant_bytes);
  return context.load_host(type, bindings_address(context), offsetof(base::Bindings, push_constants) + offset_bytes);
}

Value writable_base(Context& context, const MemoryRegion& region) {
  if (region.slot.node == nullptr) return region.base;
  const ir::ScopedFlag early(context.builder.places_early, true);
  return region.base + load_sparse_entry(context, region.slot, offsetof(base::SparseEntry, write_distance_bytes));
}

Value zero_if_missing(Context& context, const MemoryRegion& region, Value value) {
  if (region.slot.node == nullptr) return value;
  const Value blocks = load_sparse_entry(context, region.slot, offsetof(base::SparseEntry, blocks));
  const Value is_whole = equal(blocks, 0);
  context.builder.exit_if(is_whole.node, context.builder.open_block());
  const Value offset = region.base - allocation_at(context, region.slot).start + widen(region.offset_bytes);
  const Value block = select(is_whole | (region.offset_bytes >= region.size_bytes), null_memory(context),
                             blocks + (offset >> base::sparse_block_bits) * sizeof(uint64_t));
  const Value is_missing = ~is_whole & equal(context.load_host(Type::i64, block, 0), 0);
  context.builder.close();
  return select(is_missing, 0, value);  // Lanes that left the block have no `is_missing`, which makes it false.
}

void enter_buffer(Context& context, Object& pointer) {
  if (pointer.type->storage == spv::StorageClass::UniformConstant) return;
  const ir::ScopedFlag early(context.builder.places_early, true);
  pointer.place.in_descriptor_array = false;
  if (pointer.place.variable->mapping != nullptr) {
    pointer.parts = enter_mapped_buffer(context, *pointer.place.variable, pointer.place.index);
    return;
  }
  const base::BindingLayout& binding = *pointer.place.variable->binding;
  if (binding.kind == base::BindingKind::inline_block) {
    pointer.parts = {context.number(Type::i64, 0), context.word(binding.count), context.word(0)};
    return;
  }
  pointer.parts = load_descriptor(context, binding, pointer.place.index);
  pointer.parts[2] = context.word(0);
  if (binding.kind == base::BindingKind::dynamic_buffers) {
    pointer.parts[0] = pointer.parts[0] + widen(load_dynamic_offset(context, binding, pointer.place.index));
  }
}

Values load_opaque(Context& context, const Place& place, const DataType& type) {
  if (type.kind == Kind::array) {
    Values parts;
    context.spend(type.scalar_count + type.length);
    for (uint32_t index = 0; index < type.length; ++index) {
      Place element = place;
      element.index = place.index * type.length + index;
      for (const Value part : load_opaque(context, element, *type.element)) parts.push_back(part);
    }
    return parts;
  }
  if (!type.is_descriptor()) refuse_unsupported("type %%%u cannot be loaded from a descriptor", type.id);
  if (place.variable->mapping != nullptr) return load_mapped(context, *place.variable, place.index, type);
  return handle_from(load_descriptor(context, *place.variable->binding, place.index), type);
}

Values handle_from(Values descriptor, const DataType& type) {
  if (type.kind == Kind::sampler) return {descriptor[2]};
  if (type.kind == Kind::acceleration_structure || type.kind == Kind::buffer) return {descriptor[0]};
  if (type.kind == Kind::sampled_image) descriptor.push_back(descriptor[2]);
  return descriptor;
}

Values load_from_address(Context& context, Value start, Value offset_bytes, Type type, uint32_t count) {
  MemoryRegion region;
  resolve_physical(context, start, offset_bytes, region);
  region.access.count = count;
  const Value loaded = context.make(Op::load_constant, type,
                                    {region.base, region.limit(count * ir::bit_width(type) / 8), region.offset_bytes},
                                    std::bit_cast<uint64_t>(region.access));
  Values parts;
  for (uint32_t index = 0; index < count; ++index) parts.push_back(context.make(Op::part, type, {loaded}, index));
  return parts;
}

MemoryRegion region_of(Context& context, const Object& pointer) {
  using enum spv::StorageClass;
  if (pointer.type->kind != Kind::pointer || pointer.parts.size() != pointer.type->scalar_count) {
    refuse("a value of type %%%u does not point into a buffer or workgroup memory", pointer.type->id);
  }
  const ir::ScopedFlag early(context.builder.places_early, true);
  const Variable* variable = pointer.place.variable;
  MemoryRegion region;
  region.is_read_only = variable != nullptr && variable->is_read_only;
  region.access.is_uniform_buffer = variable != nullptr && variable->is_uniform_buffer;
  const Place& place = pointer.place;
  const bool is_physical = pointer.type->storage == PhysicalStorageBuffer;
  // A variable pointer has lost its variable's decorations.
  region.access.is_fresh = place.is_coherent || place.is_volatile || (variable == nullptr && !is_physical);
  region.access.is_volatile = place.is_volatile;
  if (is_physical) {
    const bool has_start = place.start.node != nullptr;
    resolve_physical(context, has_start ? place.start : pointer.parts[0], has_start ? place.index : context.word(0),
                     region);
    return region;
  }

  region.offset_bytes = pointer.parts[2];
  const Variable::Window window = variable != nullptr ? variable->window : Variable::Window::none;
  if (pointer.type->storage == Workgroup) {
    if (!has_workgroups(context.info.stage)) refuse("a %s shader has no workgroup memory", name_of(context.info.stage));
    region.base = context.load_invocation(Type::i64, offsetof(base::Invocation, shared_memory));
    region.size_bytes = min(pointer.parts[1], base::max_shared_memory_bytes);
    region.access.is_shared = 1;
  } else if (pointer.type->storage == TaskPayloadWorkgroupEXT) {
    if (context.info.stage != base::Stage::task && context.info.stage != base::Stage::mesh)
      refuse("only task and mesh shaders have a payload");
    region.base = context.load_invocation(Type::i64, offsetof(base::Invocation, payload));
    region.size_bytes = min(pointer.parts[1], context.info.payload_bytes);
    region.access.is_shared = 1;
    region.is_read_only = region.is_driver_memory = context.info.stage == base::Stage::mesh;
  } else if (window == Variable::Window::resource_heap || window == Variable::Window::sampler_heap) {
    resolve_heap(context, heap_set(window), region);
  } else if (pointer.type->storage == PushConstant || window == Variable::Window::push_data) {
    region.base = bindings_address(context) + offsetof(base::Bindings, push_constants);
    region.size_bytes = context.word(base::max_push_constant_bytes);
    region.is_read_only = region.is_driver_memory = true;
  } else if (variable != nullptr && variable->binding != nullptr &&
             variable->binding->kind == base::BindingKind::inline_block) {
    resolve_inline_block(context, *variable->binding, region);
  } else {
    resolve_descriptor(context, pointer.parts[0], pointer.parts[1], region);
  }
  return region;
}

}  // namespace tuff::spirv_jit::translate

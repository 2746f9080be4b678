#include "cmdbuf/execute/shader_reach.h"

#include "base/values/unaligned.h"
#include "shader_store/shader.h"

namespace tuff::cmdbuf {
namespace {

constexpr uint32_t most_descriptors_in_binding = 64;

base::Footprint::Bytes buffer_memory(const DeviceParts& device, uint64_t address, uint32_t range_bytes) {
  // As a shader does, which masks the slot.
  const uint64_t slot_mask = (uint64_t{base::address_slot_count} << base::address_offset_bits) - 1;
  const base::AddressEntry rest = base::resolve_address(device.tables.addresses, address & slot_mask);
  return {rest.base, std::min<uint64_t>(rest.size_bytes, range_bytes)};
}

void add_binding(const DeviceParts& device, const base::BindingLayout& layout, const base::SetBinding& set, bool writes,
                 base::Footprint& footprint) {
  const uint32_t room = (set.size_bytes - std::min(layout.offset_bytes, set.size_bytes)) / sizeof(base::Descriptor);
  const uint32_t count = std::min(layout.count, room);
  if (count > most_descriptors_in_binding) return writes ? footprint.write_anything() : footprint.read_anything();
  const auto add = [&](base::Footprint::Bytes bytes) { writes ? footprint.write(bytes) : footprint.read(bytes); };
  for (uint32_t index = 0; index < count; ++index) {
    auto descriptor =
        base::read_unaligned<base::Descriptor>(set.base + layout.offset_bytes + index * sizeof(base::Descriptor));
    const uint32_t position = layout.first_dynamic_offset + index;
    if (layout.kind == base::BindingKind::dynamic_buffers && position < set.dynamic_offset_count)
      descriptor.address += set.dynamic_offsets[position];
    add(descriptor.address != 0 ? buffer_memory(device, descriptor.address, descriptor.range_bytes)
                                : device.memory.view_memories[descriptor.view_index % base::table_size]);
  }
}

}  // namespace

void wait_for_descriptors(const DeviceParts& device, base::JobGraph& jobs, const base::Bindings& bindings) {
  if (!device.memory.has_descriptor_buffers) return;
  for (const base::SetBinding& set : bindings.sets) jobs.wait_for_writers({set.base, set.size_bytes});
}

void add_shader_reach(const DeviceParts& device, const base::Program& program, const base::Bindings& bindings,
                      base::Footprint& footprint) {
  const bool writes = program.info.has_side_effects;
  if (!writes && footprint.reads_anything()) return;
  const auto* use = program.owner != nullptr ? &shader_store::Shader::owning(program).resource_use() : nullptr;
  if (use == nullptr || use->follows_addresses) return writes ? footprint.write_anything() : footprint.read_anything();
  for (const auto& [layout, is_written] : use->bindings) {
    const base::SetBinding& set = bindings.sets[layout.set % base::max_descriptor_sets];
    const bool is_block = layout.kind == base::BindingKind::inline_block;
    if (!is_block) add_binding(device, layout, set, writes && is_written, footprint);
    if (!device.memory.has_descriptor_buffers || layout.offset_bytes >= set.size_bytes) continue;
    const uint64_t size_bytes = uint64_t{layout.count} * (is_block ? 1 : sizeof(base::Descriptor));
    footprint.read(
        {set.base + layout.offset_bytes, std::min<uint64_t>(size_bytes, set.size_bytes - layout.offset_bytes)});
  }
}

}  // namespace tuff::cmdbuf

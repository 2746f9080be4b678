#include "raster/plan/linkage.h"

namespace tuff::raster {
namespace {

namespace slot = base::slot;

uint32_t used_mask(const std::array<base::SlotUse, slot::count>& uses, uint32_t first, uint32_t count) {
  uint32_t mask = 0;
  for (uint32_t i = 0; i < count; ++i) mask |= static_cast<uint32_t>(is_used(uses[first + i])) << i;
  return mask;
}

void note_unwritten(Linkage& linkage, uint32_t first_slot) {
  for (uint32_t index = first_slot; index < first_slot + 4; ++index) {
    if (!is_used(linkage.programs.last().info.outputs[index])) linkage.unwritten.add(index);
  }
}

void link_group(Linkage& linkage, uint32_t first_slot) {
  const auto& inputs = linkage.programs.fragment->info.inputs;
  uint32_t remaining = used_mask(inputs, first_slot, 4);
  if (remaining == 0) return;
  while (remaining != 0) {
    const base::SlotUse mode = inputs[first_slot + static_cast<uint32_t>(__builtin_ctz(remaining))];
    uint32_t alike = 0;
    for (uint32_t i = 0; i < 4; ++i) alike |= static_cast<uint32_t>(inputs[first_slot + i] == mode) << i;
    linkage.varyings[linkage.varying_count++] = {static_cast<uint8_t>(first_slot), static_cast<uint8_t>(alike), mode,
                                                 static_cast<uint8_t>(linkage.group_count)};
    if (mode != base::SlotUse::flat) linkage.interpolated_components[linkage.group_count] |= alike;
    linkage.has_centroid |= is_centroid(mode);
    linkage.has_linear |= is_linear(mode);
    remaining &= ~alike;
  }
  linkage.group_first_slots[linkage.group_count++] = static_cast<uint8_t>(first_slot);
  note_unwritten(linkage, first_slot);
}

}  // namespace

Linkage link(const GraphicsPrograms& programs) {
  Linkage linkage{programs, link_stages(programs)};
  for (uint32_t location = 0; location < base::max_locations && programs.vertex != nullptr; ++location) {
    if (used_mask(programs.vertex->info.inputs, 4 * location, 4) != 0) linkage.attribute_mask |= 1U << location;
    // The compiler marks an attribute of integers as it would a fragment shader's input.
    if (programs.vertex->info.inputs[4 * location + 3] == base::SlotUse::flat)
      linkage.integer_attribute_mask |= 1U << location;
  }

  const base::ShaderInfo& last = programs.last().info;
  const base::SlotUses& of_primitive = programs.mesh != nullptr ? last.group_outputs : last.outputs;
  linkage.clip_distance_mask = used_mask(last.outputs, slot::clip_distance, base::max_clip_distances);
  linkage.cull_distance_mask = used_mask(last.outputs, slot::cull_distance, base::max_clip_distances);
  linkage.writes_point_size = is_used(last.outputs[slot::point_size]);
  linkage.writes_layer = is_used(of_primitive[slot::layer]);
  linkage.writes_viewport = is_used(of_primitive[slot::viewport_index]);
  linkage.writes_shading_rate = is_used(of_primitive[slot::shading_rate]);
  for (const uint32_t index : linkage.stages.from_primitives) {
    linkage.has_primitive_outputs |= index < slot::cull_primitive && index != slot::primitive_id;
  }
  note_unwritten(linkage, slot::position);
  const base::Program* fragment = programs.fragment;
  if (fragment == nullptr) return linkage;

  for (uint32_t first_slot = 0; first_slot < slot::point_size; first_slot += 4) {
    if (first_slot != slot::position) link_group(linkage, first_slot);
  }
  for (uint32_t index = slot::barycentrics; index < slot::count; ++index) {
    linkage.has_centroid |= is_centroid(fragment->info.inputs[index]);
    linkage.has_linear |= index >= slot::barycentrics + 3 && is_used(fragment->info.inputs[index]);
  }
  if (linkage.has_linear) {
    linkage.position_group = linkage.group_count++;
    linkage.group_first_slots[linkage.position_group] = slot::position;
  }
  linkage.reads_barycentrics = used_mask(fragment->info.inputs, slot::barycentrics, 6) != 0;
  linkage.reads_frag_coord = used_mask(fragment->info.inputs, slot::position, 4) != 0;
  linkage.reads_other_built_ins = linkage.reads_barycentrics ||
                                  used_mask(fragment->info.inputs, slot::layer, slot::barycentrics - slot::layer) != 0;
  linkage.reads_sample_built_ins =
      linkage.reads_barycentrics || is_used(fragment->info.inputs[slot::sample_id]) ||
      used_mask(fragment->info.inputs, slot::sample_position, slot::barycentrics - slot::sample_position) != 0;
  for (uint32_t location = 0; location < linkage.output_masks.size(); ++location) {
    linkage.output_masks[location] = static_cast<uint8_t>(used_mask(fragment->info.outputs, 4 * location, 4));
  }
  return linkage;
}

}  // namespace tuff::raster

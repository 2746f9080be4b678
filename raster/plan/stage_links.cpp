#include "raster/plan/stage_links.h"

namespace tuff::raster {
namespace {

template <class Wanted>
SlotList slots_where(const Wanted& wanted) {
  SlotList list;
  for (uint32_t slot = 0; slot < base::slot::count; ++slot) {
    if (wanted(slot)) list.add(slot);
  }
  return list;
}

// The higher slots are built-ins that fixed function supplies.
SlotList vertex_inputs_of(const base::Program& program) {
  return slots_where(
      [&](uint32_t slot) { return slot <= base::slot::point_size && is_used(program.info.inputs[slot]); });
}

bool is_captured(const base::Program& program, uint32_t slot) {
  return program.info.feedback.words[slot].buffer != base::FeedbackLayout::not_captured;
}

SlotList read_after(const base::Program& program, const base::Program* next) {
  if (next != nullptr) return vertex_inputs_of(*next);
  return slots_where([&](uint32_t slot) { return is_captured(program, slot); });
}

// Vertex records hold whole locations.
bool reaches_fragments(const base::Program* fragment, uint32_t slot) {
  if (fragment == nullptr || slot >= base::slot::point_size) return false;
  const base::SlotUse* group = &fragment->info.inputs[slot & ~3U];
  return is_used(group[0]) || is_used(group[1]) || is_used(group[2]) || is_used(group[3]);
}

void link_tessellation(StageLinks& links, const base::ShaderInfo& control, const base::Program& evaluation) {
  const auto either = [](auto preferred, auto other) { return preferred != decltype(preferred){} ? preferred : other; };
  const base::TessellationModes& first = evaluation.info.tessellation;
  const base::TessellationModes& second = control.tessellation;
  links.tessellation = {either(first.domain, second.domain), either(first.spacing, second.spacing),
                        either(first.winding, second.winding), first.point_mode || second.point_mode};
  links.patch_vertices = either(control.output_vertices, evaluation.info.output_vertices);
  links.control_outputs = slots_where(
      [&](uint32_t slot) { return is_used(control.outputs[slot]) || is_used(evaluation.info.inputs[slot]); });
  links.evaluation_inputs = vertex_inputs_of(evaluation);
  links.patch_inputs = slots_where([&](uint32_t slot) { return is_used(evaluation.info.patch_inputs[slot]); });
}

}  // namespace

StageLinks link_stages(const GraphicsPrograms& programs) {
  StageLinks links;
  if (programs.vertex != nullptr) {
    links.from_vertex =
        read_after(*programs.vertex, programs.control != nullptr ? programs.control : programs.geometry);
  }
  if (programs.evaluation != nullptr) {
    link_tessellation(links, programs.control->info, *programs.evaluation);
    links.from_evaluation = read_after(*programs.evaluation, programs.geometry);
  }
  if (programs.geometry == nullptr && programs.mesh == nullptr) return links;

  const base::Program& last = programs.last();
  const auto is_read = [&](const base::SlotUses& written, uint32_t slot) {
    return is_used(written[slot]) && (slot >= base::slot::position || reaches_fragments(programs.fragment, slot));
  };
  links.from_last = slots_where([&](uint32_t slot) {
    return slot / 4 == base::slot::position / 4 || is_read(last.info.outputs, slot) ||
           reaches_fragments(programs.fragment, slot) || is_captured(last, slot);
  });
  links.from_primitives = slots_where(
      [&](uint32_t slot) { return slot >= base::slot::primitive_indices || is_read(last.info.group_outputs, slot); });
  return links;
}

}  // namespace tuff::raster

#include "raster/plan/fragment_plan.h"

#include <bit>
#include <cmath>
#include <optional>

#include "raster/geometry/topology.h"
#include "raster/plan/shading_rate.h"
#include "raster/stages/tessellator.h"

namespace tuff::raster {
namespace {

void plan_targets(FragmentPlan& plan, const DrawState& state, const Linkage& linkage, const Framebuffer& framebuffer) {
  const auto note_unwritten = [&](uint32_t location) {
    plan.unwritten_outputs |= uint64_t{~linkage.output_masks[location] & 0xFU} << (4 * location);
  };
  for (uint32_t attachment = 0; attachment < base::max_color_attachments; ++attachment) {
    const uint32_t location = state.attachment_locations[attachment];
    if (!framebuffer.has(attachment) || ((state.color_write_enables & state.known_colors) >> attachment & 1U) == 0)
      continue;
    if (location >= base::max_color_attachments || linkage.output_masks[location] == 0) continue;
    const std::optional<ColorTarget> target =
        plan_target(state, attachment, *framebuffer.attachments[attachment].surface.format);
    if (!target) continue;

    note_unwritten(location);
    if (target->mode == ColorMode::blend && reads_second_source(state.blend[attachment].equation))
      note_unwritten(target->second_source_slot / 4U);
    plan.written_attachments |= 1U << attachment;
    plan.targets[plan.target_count++] = *target;
  }
}

// An output has the numeric type of the attachment that takes it.
bool first_output_is_integer(const DrawState& state, const Framebuffer& framebuffer) {
  for (uint32_t attachment = 0; attachment < base::max_color_attachments; ++attachment) {
    if (state.attachment_locations[attachment] == 0 && framebuffer.has(attachment) &&
        (state.known_colors >> attachment & 1U) != 0)
      return framebuffer.attachments[attachment].surface.format->is_integer();
  }
  return false;
}

// NaN gives zero.
uint8_t to_sixteenths(float coordinate) {
  return coordinate > 0 ? static_cast<uint8_t>(std::lrint(std::min(coordinate * 16, 15.0F))) : 0;
}

void plan_coverage(FragmentPlan& plan, const DrawState& state, const Framebuffer& framebuffer) {
  const uint32_t samples = framebuffer.samples != 0 ? framebuffer.samples : state.samples;
  plan.samples = std::bit_floor(std::clamp(samples, 1U, max_samples));
  plan.sample_mask = state.sample_mask & ((1U << plan.samples) - 1);
  const uint32_t corners = plan.corners;
  const bool draws_lines = corners == 2 || (corners == 3 && state.polygon_mode == VK_POLYGON_MODE_LINE);
  plan.stipples = draws_lines && state.line_stipple;
  plan.smooths_lines = draws_lines && state.line_mode == VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH;
  plan.tests_rectangles = state.discard_rectangle_test;
  if (corners == 3 && state.polygon_mode == VK_POLYGON_MODE_FILL) {
    if (state.conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_OVERESTIMATE_EXT) plan.edge_shift = 1;
    if (state.conservative_mode == VK_CONSERVATIVE_RASTERIZATION_MODE_UNDERESTIMATE_EXT) plan.edge_shift = -1;
  }
  for (uint32_t i = 0; i < plan.samples; ++i) {
    const VkSampleLocationEXT& custom = state.sample_locations[i];
    plan.sample_positions[i] = state.custom_sample_locations
                                   ? SamplePosition{to_sixteenths(custom.x), to_sixteenths(custom.y)}
                                   : standard_position(plan.samples, i);
  }
  plan.samples_centres = plan.samples == 1 && plan.sample_positions[0] == pixel_centre;
}

void plan_shading(FragmentPlan& plan, const DrawState& state, const Linkage& linkage, const Framebuffer& framebuffer) {
  const base::ShaderInfo& shader = linkage.programs.fragment->info;
  plan.per_sample =
      !plan.samples_centres && (shader.per_sample || state.min_sample_shading * static_cast<float>(plan.samples) > 1);
  plan.orders_pixels = shader.interlocks || shader.reads_attachments || framebuffer.has_feedback_loop;
  plan.coarsens = !shader.per_sample && !shader.interlocks && state.min_sample_shading == 0 &&
                  may_coarsen(state, framebuffer.rate_map);
  plan.shows_passed_samples = shader.post_depth_coverage;
  plan.writes_depth = is_used(shader.outputs[base::slot::fragment_depth]);
  plan.writes_stencil_reference = is_used(shader.outputs[base::slot::stencil_reference]);

  // Vulkan, "Multisample Coverage": all three operations on alpha are skipped for an integer.
  if (!first_output_is_integer(state, framebuffer)) {
    const bool writes_alpha = (linkage.output_masks[0] & 8U) != 0;
    plan.fades_alpha = plan.smooths_lines && writes_alpha;
    plan.covers_by_alpha = state.alpha_to_coverage && writes_alpha;
    plan.forces_alpha_to_one = state.alpha_to_one;
  }
  plan.changes_coverage = is_used(shader.outputs[base::slot::sample_mask]) || plan.covers_by_alpha;
}

uint32_t rasterised_corners(const Draw& draw, const Linkage& linkage) {
  const base::ShaderInfo& last = draw.programs.last().info;
  if (last.stage == base::Stage::vertex) return describe(draw.state->topology).corners;
  return last.stage == base::Stage::tessellation_evaluation ? tessellated_corners(linkage.stages.tessellation)
                                                            : last.output_corners;
}

}  // namespace

void plan_fragments(FragmentPlan& plan, const Draw& draw, const Linkage& linkage, const Framebuffer& framebuffer,
                    FastPaths allowed) {
  const DrawState& state = *draw.state;
  plan.corners = rasterised_corners(draw, linkage);
  plan_coverage(plan, state, framebuffer);
  const bool has_depth = state.knows_depth && framebuffer.has(depth_attachment);
  plan.depth_test = state.depth_test && has_depth;
  plan.depth_write = plan.depth_test && state.depth_write;
  plan.depth_bounds = state.depth_bounds_test && has_depth;
  plan.stencil_test = state.stencil_test && state.knows_stencil && framebuffer.has(stencil_attachment);
  if (plan.stencil_test)
    plan.stencil_faces = {plan_stencil_face(state.stencil[0]), plan_stencil_face(state.stencil[1])};
  if (framebuffer.has_unrestricted_depth) plan.depth_limits = {-INFINITY, INFINITY};
  plan.depth_order = plan.depth_test ? order_of(state.depth_compare) : DepthOrder::none;
  if (linkage.programs.fragment != nullptr) {
    plan_targets(plan, state, linkage, framebuffer);
    plan_shading(plan, state, linkage, framebuffer);
  }
  choose_fast_paths(plan, draw, linkage, framebuffer, allowed);
}

}  // namespace tuff::raster

// Only checked mode hands these out, so otherwise a command that sets state pays nothing for them.
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

template <auto command, cmdbuf::StatePart... parts, class... Arguments>
std::pair<PFN_vkVoidFunction, PFN_vkVoidFunction> pair_up(void (* /*same*/)(VkCommandBuffer, Arguments...) noexcept) {
  const auto noting = +[](VkCommandBuffer handle, Arguments... arguments) noexcept {
    from_handle(handle).checked->set_state.add({parts...});
    command(handle, arguments...);
  };
  return {reinterpret_cast<PFN_vkVoidFunction>(command), reinterpret_cast<PFN_vkVoidFunction>(noting)};
}

template <auto command, cmdbuf::StatePart... parts>
auto sets() {
  return pair_up<command, parts...>(command);
}

}  // namespace

PFN_vkVoidFunction noting_state(PFN_vkVoidFunction command) {
  using enum cmdbuf::StatePart;
  const std::array pairs = {
      sets<cmd_set_vertex_input_ext, vertex_input>(),
      sets<cmd_set_primitive_topology, topology>(),
      sets<cmd_set_primitive_restart_enable, primitive_restart>(),
      sets<cmd_set_patch_control_points_ext, patch_control_points>(),
      sets<cmd_set_tessellation_domain_origin_ext, domain_origin>(),
      sets<cmd_set_rasterizer_discard_enable, rasterizer_discard>(),
      sets<cmd_set_viewport, viewports>(),
      sets<cmd_set_viewport_with_count, viewport_count, viewports>(),
      sets<cmd_set_scissor, scissors>(),
      sets<cmd_set_scissor_with_count, scissors>(),
      sets<cmd_set_rasterization_samples_ext, samples>(),
      sets<cmd_set_sample_mask_ext, sample_mask>(),
      sets<cmd_set_alpha_to_coverage_enable_ext, alpha_to_coverage>(),
      sets<cmd_set_alpha_to_one_enable_ext, alpha_to_one>(),
      sets<cmd_set_polygon_mode_ext, polygon_mode>(),
      sets<cmd_set_line_width, line_width>(),
      sets<cmd_set_cull_mode, cull_mode>(),
      sets<cmd_set_front_face, front_face>(),
      sets<cmd_set_depth_test_enable, depth_test>(),
      sets<cmd_set_depth_write_enable, depth_write>(),
      sets<cmd_set_depth_compare_op, depth_compare>(),
      sets<cmd_set_depth_bounds_test_enable, depth_bounds_test>(),
      sets<cmd_set_depth_bounds, depth_bounds>(),
      sets<cmd_set_depth_bias_enable, depth_bias_enable>(),
      sets<cmd_set_depth_bias, depth_bias>(),
      sets<cmd_set_depth_bias2_ext, depth_bias>(),
      sets<cmd_set_depth_clamp_enable_ext, depth_clamp>(),
      sets<cmd_set_depth_clip_enable_ext, depth_clip>(),
      sets<cmd_set_depth_clip_negative_one_to_one_ext, depth_clip_range>(),
      sets<cmd_set_stencil_test_enable, stencil_test>(),
      sets<cmd_set_stencil_op, stencil_ops>(),
      sets<cmd_set_stencil_compare_mask, stencil_compare_mask>(),
      sets<cmd_set_stencil_write_mask, stencil_write_mask>(),
      sets<cmd_set_stencil_reference, stencil_reference>(),
      sets<cmd_set_line_stipple, line_stipple>(),
      sets<cmd_set_sample_locations_ext, sample_locations>(),
      sets<cmd_set_logic_op_enable_ext, logic_op_enable>(),
      sets<cmd_set_logic_op_ext, logic_op>(),
      sets<cmd_set_color_blend_enable_ext, blend_enable>(),
      sets<cmd_set_color_blend_equation_ext, blend_equation>(),
      sets<cmd_set_color_blend_advanced_ext, blend_equation>(),
      sets<cmd_set_blend_constants, blend_constants>(),
      sets<cmd_set_color_write_mask_ext, color_write_mask>(),
      sets<cmd_set_color_write_enable_ext, color_write_enable>(),
  };
  for (const auto& [plain, noting] : pairs) {
    if (plain == command) return noting;
  }
  return command;
}

}  // namespace tuff::icd

#include "check/graphics/required_state.h"

#include <algorithm>
#include <bit>

namespace tuff::check {
namespace {

bool uses_constants(const raster::BlendState& blend) {
  const VkColorBlendEquationEXT& equation = blend.equation;
  return blend.enable && std::ranges::any_of(std::array{equation.srcColorBlendFactor, equation.dstColorBlendFactor,
                                                        equation.srcAlphaBlendFactor, equation.dstAlphaBlendFactor},
                                             [](VkBlendFactor factor) {
                                               return factor >= VK_BLEND_FACTOR_CONSTANT_COLOR &&
                                                      factor <= VK_BLEND_FACTOR_ONE_MINUS_CONSTANT_ALPHA;
                                             });
}

bool draws_lines(const raster::Draw& draw) {
  const VkPrimitiveTopology topology = draw.state->topology;
  const base::Program& last = draw.programs.last();
  if (draw.state->polygon_mode == VK_POLYGON_MODE_LINE) return true;
  if (&last != draw.programs.vertex) return last.info.output_corners == 2;
  return topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST || topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP ||
         topology == VK_PRIMITIVE_TOPOLOGY_LINE_LIST_WITH_ADJACENCY ||
         topology == VK_PRIMITIVE_TOPOLOGY_LINE_STRIP_WITH_ADJACENCY;
}

}  // namespace

std::vector<const char*> missing_commands(const raster::Draw& draw, cmdbuf::StateParts missing, bool has_colors,
                                          const StateFeatures& features) {
  using enum cmdbuf::StatePart;
  const raster::DrawState& state = *draw.state;
  std::vector<const char*> calls;
  const auto need = [&](cmdbuf::StatePart part, const char* call, bool matters = true) {
    if (matters && missing.has(part)) calls.push_back(call);
  };
  const bool has_vertices = draw.programs.vertex != nullptr;
  need(vertex_input, "vkCmdSetVertexInputEXT", has_vertices);
  need(topology, "vkCmdSetPrimitiveTopology", has_vertices);
  need(primitive_restart, "vkCmdSetPrimitiveRestartEnable", has_vertices);
  need(patch_control_points, "vkCmdSetPatchControlPointsEXT", draw.programs.control != nullptr);
  need(domain_origin, "vkCmdSetTessellationDomainOriginEXT", draw.programs.evaluation != nullptr);
  need(rasterizer_discard, "vkCmdSetRasterizerDiscardEnable");
  if (state.rasterizer_discard) return calls;

  need(viewport_count, "vkCmdSetViewportWithCount");
  need(viewports, "vkCmdSetViewport", !missing.has(viewport_count));
  need(scissors, "vkCmdSetScissorWithCount or vkCmdSetScissor");
  need(samples, "vkCmdSetRasterizationSamplesEXT");
  need(sample_mask, "vkCmdSetSampleMaskEXT");
  need(alpha_to_coverage, "vkCmdSetAlphaToCoverageEnableEXT");
  need(alpha_to_one, "vkCmdSetAlphaToOneEnableEXT", features.alpha_to_one);
  need(polygon_mode, "vkCmdSetPolygonModeEXT");
  need(line_width, "vkCmdSetLineWidth", draws_lines(draw));
  need(cull_mode, "vkCmdSetCullMode");
  need(front_face, "vkCmdSetFrontFace", std::has_single_bit(state.cull_mode) || state.stencil_test);
  need(depth_test, "vkCmdSetDepthTestEnable");
  need(depth_write, "vkCmdSetDepthWriteEnable", state.depth_test);
  need(depth_compare, "vkCmdSetDepthCompareOp", state.depth_test);
  need(depth_bounds_test, "vkCmdSetDepthBoundsTestEnable", features.depth_bounds);
  need(depth_bounds, "vkCmdSetDepthBounds", state.depth_bounds_test);
  need(depth_bias_enable, "vkCmdSetDepthBiasEnable");
  need(depth_bias, "vkCmdSetDepthBias", state.depth_bias);
  need(depth_clamp, "vkCmdSetDepthClampEnableEXT", features.depth_clamp);
  need(depth_clip, "vkCmdSetDepthClipEnableEXT", features.depth_clip);
  need(depth_clip_range, "vkCmdSetDepthClipNegativeOneToOneEXT", features.depth_clip_control);
  need(stencil_test, "vkCmdSetStencilTestEnable");
  need(stencil_ops, "vkCmdSetStencilOp", state.stencil_test);
  need(stencil_compare_mask, "vkCmdSetStencilCompareMask", state.stencil_test);
  need(stencil_write_mask, "vkCmdSetStencilWriteMask", state.stencil_test);
  need(stencil_reference, "vkCmdSetStencilReference", state.stencil_test);
  need(line_stipple, "vkCmdSetLineStipple", state.line_stipple && draws_lines(draw));
  need(sample_locations, "vkCmdSetSampleLocationsEXT", state.custom_sample_locations);
  if (draw.programs.fragment == nullptr || !has_colors) return calls;

  need(logic_op_enable, "vkCmdSetLogicOpEnableEXT", features.logic_op);
  need(logic_op, "vkCmdSetLogicOpEXT", state.logic_op_enable);
  need(blend_enable, "vkCmdSetColorBlendEnableEXT");
  need(blend_equation, "vkCmdSetColorBlendEquationEXT", std::ranges::any_of(state.blend, &raster::BlendState::enable));
  need(blend_constants, "vkCmdSetBlendConstants", std::ranges::any_of(state.blend, uses_constants));
  need(color_write_mask, "vkCmdSetColorWriteMaskEXT");
  need(color_write_enable, "vkCmdSetColorWriteEnableEXT", features.color_write_enable);
  return calls;
}

}  // namespace tuff::check

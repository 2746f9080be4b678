#include "examples/support/draw_state.h"

namespace gfx {
namespace {

void set_vertex_input(VkCommandBuffer commands, const DrawState& state) {
  std::vector<VkVertexInputBindingDescription2EXT> bindings;
  for (const auto [stride_bytes, rate] : state.vertex_bindings) {
    bindings.push_back(
        {VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, nullptr, count_of(bindings), stride_bytes, rate, 1});
  }
  std::vector<VkVertexInputAttributeDescription2EXT> attributes;
  for (const auto [location, binding, format, offset] : state.attributes) {
    attributes.push_back(
        {VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT, nullptr, location, binding, format, offset});
  }
  vkCmdSetVertexInputEXT(commands, count_of(bindings), bindings.data(), count_of(attributes), attributes.data());
  vkCmdSetPrimitiveTopology(commands, state.topology);
  vkCmdSetPrimitiveRestartEnable(commands, to_vulkan(state.primitive_restart));
  vkCmdSetPatchControlPointsEXT(commands, state.patch_size);
  vkCmdSetTessellationDomainOriginEXT(commands, state.domain_origin);
}

void set_rasterization(VkCommandBuffer commands, const DrawState& state) {
  if (state.viewport.width != 0) {
    vkCmdSetViewportWithCount(commands, 1, &state.viewport);
    vkCmdSetScissorWithCount(commands, 1, &state.scissor);
  }
  vkCmdSetRasterizerDiscardEnable(commands, to_vulkan(state.rasterizer_discard));
  vkCmdSetPolygonModeEXT(commands, VK_POLYGON_MODE_FILL);
  vkCmdSetCullMode(commands, state.cull);
  vkCmdSetFrontFace(commands, state.front_face);
  vkCmdSetLineWidth(commands, 1);
  vkCmdSetDepthClampEnableEXT(commands, VK_FALSE);
  vkCmdSetDepthBiasEnable(commands, to_vulkan(state.depth_bias_slope != 0));
  vkCmdSetDepthBias(commands, 0, 0, state.depth_bias_slope);
  vkCmdSetRasterizationSamplesEXT(commands, state.samples);
  vkCmdSetSampleMaskEXT(commands, state.samples, &state.sample_mask);
  vkCmdSetAlphaToCoverageEnableEXT(commands, to_vulkan(state.alpha_to_coverage));
  vkCmdSetAlphaToOneEnableEXT(commands, VK_FALSE);
}

void set_depth_stencil(VkCommandBuffer commands, const DrawState& state) {
  vkCmdSetDepthTestEnable(commands, to_vulkan(state.depth_test.has_value()));
  vkCmdSetDepthCompareOp(commands, state.depth_test.value_or(VK_COMPARE_OP_NEVER));
  vkCmdSetDepthWriteEnable(commands, to_vulkan(state.depth_write));
  vkCmdSetDepthBoundsTestEnable(commands, VK_FALSE);
  vkCmdSetStencilTestEnable(commands, to_vulkan(state.stencil_test.has_value()));
  if (const auto& test = state.stencil_test) {
    constexpr VkStencilFaceFlags both = VK_STENCIL_FACE_FRONT_AND_BACK;
    vkCmdSetStencilOp(commands, both, test->failOp, test->passOp, test->depthFailOp, test->compareOp);
    vkCmdSetStencilCompareMask(commands, both, test->compareMask);
    vkCmdSetStencilWriteMask(commands, both, test->writeMask);
    vkCmdSetStencilReference(commands, both, test->reference);
  }
}

void set_outputs(VkCommandBuffer commands, const DrawState& state) {
  vkCmdSetLogicOpEnableEXT(commands, VK_FALSE);
  vkCmdSetBlendConstants(commands, state.blend_constants.data());
  for (uint32_t index = 0; const auto& [blend, write_mask] : state.outputs) {
    const VkBool32 enable = to_vulkan(blend.has_value());
    const VkColorBlendEquationEXT equation = blend.value_or(VkColorBlendEquationEXT{});
    vkCmdSetColorBlendEnableEXT(commands, index, 1, &enable);
    vkCmdSetColorBlendEquationEXT(commands, index, 1, &equation);
    vkCmdSetColorWriteMaskEXT(commands, index++, 1, &write_mask);
  }
}

}  // namespace

void set_dynamic_state(VkCommandBuffer commands, const DrawState& state) {
  set_vertex_input(commands, state);
  set_rasterization(commands, state);
  set_depth_stencil(commands, state);
  set_outputs(commands, state);
}

}  // namespace gfx

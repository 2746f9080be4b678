#include "tests/driver/harness/draw_state.h"

#include "tests/driver/harness/shaders.h"

namespace tuff::test {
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
  vkCmdSetPrimitiveRestartEnable(commands, state.primitive_restart);
  vkCmdSetPatchControlPointsEXT(commands, state.patch_size);
  vkCmdSetTessellationDomainOriginEXT(commands, state.domain_origin);
}

void set_rasterization(VkCommandBuffer commands, const DrawState& state) {
  vkCmdSetViewportWithCount(commands, 1, &state.viewport);
  vkCmdSetScissorWithCount(commands, 1, &state.scissor);
  vkCmdSetRasterizerDiscardEnable(commands, state.rasterizer_discard);
  vkCmdSetPolygonModeEXT(commands, VK_POLYGON_MODE_FILL);
  vkCmdSetCullMode(commands, state.cull);
  vkCmdSetFrontFace(commands, state.front_face);
  vkCmdSetLineWidth(commands, 1);
  vkCmdSetDepthClampEnableEXT(commands, VK_FALSE);
  vkCmdSetDepthBiasEnable(commands, state.depth_bias_slope != 0);
  vkCmdSetDepthBias(commands, 0, 0, state.depth_bias_slope);
  vkCmdSetRasterizationSamplesEXT(commands, state.samples);
  vkCmdSetSampleMaskEXT(commands, state.samples, &state.sample_mask);
  vkCmdSetAlphaToCoverageEnableEXT(commands, state.alpha_to_coverage);
  vkCmdSetAlphaToOneEnableEXT(commands, VK_FALSE);
}

void set_depth_stencil(VkCommandBuffer commands, const DrawState& state) {
  vkCmdSetDepthTestEnable(commands, state.depth_test.has_value());
  vkCmdSetDepthCompareOp(commands, state.depth_test.value_or(VK_COMPARE_OP_NEVER));
  vkCmdSetDepthWriteEnable(commands, state.depth_write);
  vkCmdSetDepthBoundsTestEnable(commands, VK_FALSE);
  vkCmdSetStencilTestEnable(commands, state.stencil_test.has_value());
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
    const VkBool32 enable = blend.has_value();
    const VkColorBlendEquationEXT equation = blend.value_or(VkColorBlendEquationEXT{});
    vkCmdSetColorBlendEnableEXT(commands, index, 1, &enable);
    vkCmdSetColorBlendEquationEXT(commands, index, 1, &equation);
    vkCmdSetColorWriteMaskEXT(commands, index++, 1, &write_mask);
  }
}

std::vector<VkPipelineColorBlendAttachmentState> blend_attachments(const DrawState& state) {
  std::vector<VkPipelineColorBlendAttachmentState> attachments;
  for (const auto& [blend, write_mask] : state.outputs) {
    const auto [source, destination, op, source_alpha, destination_alpha, alpha_op] = blend.value_or(additive);
    attachments.push_back(
        {blend.has_value(), source, destination, op, source_alpha, destination_alpha, alpha_op, write_mask});
  }
  return attachments;
}

}  // namespace

void set_dynamic_state(VkCommandBuffer commands, const DrawState& state) {
  set_vertex_input(commands, state);
  set_rasterization(commands, state);
  set_depth_stencil(commands, state);
  set_outputs(commands, state);
}

VkPipelineShaderStageCreateInfo pipeline_stage(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source) {
  return pipeline_stage(gpu, stage, compile(stage, source));
}

VkPipelineShaderStageCreateInfo pipeline_stage(Gpu& gpu, VkShaderStageFlagBits stage, const Spirv& code) {
  VkShaderModule module = gpu.create(
      vkCreateShaderModule, vkDestroyShaderModule,
      {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, nullptr, 0, code.size() * sizeof(uint32_t), code.data()});
  return {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO, nullptr, 0, stage, module, "main"};
}

VkPipelineCache make_cache(Gpu& gpu, const std::vector<uint8_t>& data, VkPipelineCacheCreateFlags flags) {
  return gpu.create(vkCreatePipelineCache, vkDestroyPipelineCache,
                    {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, flags, data.size(), data.data()});
}

std::vector<uint8_t> data_of(const Gpu& gpu, VkPipelineCache cache) {
  size_t size_bytes = 0;
  succeed(vkGetPipelineCacheData(gpu.device, cache, &size_bytes, nullptr));
  std::vector<uint8_t> data(size_bytes);
  succeed(vkGetPipelineCacheData(gpu.device, cache, &size_bytes, data.data()));
  return data;
}

VkPipeline make_pipeline(Gpu& gpu, const DrawState& state, const PipelineShape& shape) {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  if (!shape.fragment_source.empty())
    stages.push_back(pipeline_stage(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, shape.fragment_source));
  if (!shape.vertex_source.empty())
    stages.push_back(pipeline_stage(gpu, VK_SHADER_STAGE_VERTEX_BIT, shape.vertex_source));
  for (const auto& [stage, code] : shape.other_code) stages.push_back(pipeline_stage(gpu, stage, code));
  const VkPipelineTessellationDomainOriginStateCreateInfo origin{
      VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO, nullptr, state.domain_origin};
  const VkPipelineTessellationStateCreateInfo tessellation{VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
                                                           &origin, 0, state.patch_size};
  std::vector<VkVertexInputBindingDescription> bindings;
  for (const auto [stride_bytes, rate] : state.vertex_bindings)
    bindings.push_back({count_of(bindings), stride_bytes, rate});
  const VkPipelineVertexInputStateCreateInfo input{.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                   .vertexBindingDescriptionCount = count_of(bindings),
                                                   .pVertexBindingDescriptions = bindings.data(),
                                                   .vertexAttributeDescriptionCount = count_of(state.attributes),
                                                   .pVertexAttributeDescriptions = state.attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                        nullptr, 0, state.topology, state.primitive_restart};
  const VkPipelineViewportStateCreateInfo viewport{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &state.viewport, 1, &state.scissor};
  const VkPipelineRasterizationStateCreateInfo rasterization{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .rasterizerDiscardEnable = state.rasterizer_discard,
      .cullMode = state.cull,
      .frontFace = state.front_face,
      .depthBiasEnable = state.depth_bias_slope != 0,
      .depthBiasSlopeFactor = state.depth_bias_slope,
      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = state.samples,
      .pSampleMask = &state.sample_mask,
      .alphaToCoverageEnable = state.alpha_to_coverage};
  const VkPipelineDepthStencilStateCreateInfo depth_stencil{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = state.depth_test.has_value(),
      .depthWriteEnable = state.depth_write,
      .depthCompareOp = state.depth_test.value_or(VK_COMPARE_OP_NEVER),
      .stencilTestEnable = state.stencil_test.has_value(),
      .front = state.stencil_test.value_or(VkStencilOpState{}),
      .back = state.stencil_test.value_or(VkStencilOpState{})};
  const auto attachments = blend_attachments(state);
  const auto [r, g, b, a] = state.blend_constants;
  const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                  .attachmentCount = count_of(attachments),
                                                  .pAttachments = attachments.data(),
                                                  .blendConstants = {r, g, b, a}};
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
                                                 count_of(shape.dynamic_states), shape.dynamic_states.data()};
  const bool has_stencil = (aspects_of(shape.depth_format) & VK_IMAGE_ASPECT_STENCIL_BIT) != 0;
  const VkPipelineRenderingCreateInfo rendering{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
      .pNext = shape.next,
      .viewMask = shape.view_mask,
      .colorAttachmentCount = count_of(shape.colour_formats),
      .pColorAttachmentFormats = shape.colour_formats.data(),
      .depthAttachmentFormat = shape.depth_format,
      .stencilAttachmentFormat = has_stencil ? shape.depth_format : VK_FORMAT_UNDEFINED};

  VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                    .pNext = shape.render_pass == VK_NULL_HANDLE ? &rendering : shape.next,
                                    .flags = shape.flags,
                                    .stageCount = count_of(stages),
                                    .pStages = stages.data(),
                                    .pVertexInputState = &input,
                                    .pInputAssemblyState = &assembly,
                                    .pTessellationState = &tessellation,
                                    .pViewportState = &viewport,
                                    .pRasterizationState = &rasterization,
                                    .pMultisampleState = &multisample,
                                    .pDepthStencilState = &depth_stencil,
                                    .pColorBlendState = &blend,
                                    .pDynamicState = &dynamic,
                                    .layout = shape.bindings.layout,
                                    .renderPass = shape.render_pass,
                                    .subpass = shape.subpass};
  if (shape.change) shape.change(info);
  VkPipeline pipeline = VK_NULL_HANDLE;
  succeed(vkCreateGraphicsPipelines(gpu.device, shape.cache, 1, &info, nullptr, &pipeline));
  return gpu.own(pipeline, vkDestroyPipeline);
}

}  // namespace tuff::test

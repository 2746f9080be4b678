#include "examples/support/pipeline.h"

namespace gfx {
namespace {

std::vector<VkPipelineColorBlendAttachmentState> blend_attachments(const DrawState& state) {
  std::vector<VkPipelineColorBlendAttachmentState> attachments;
  for (const auto& [blend, write_mask] : state.outputs) {
    const auto [source, destination, op, source_alpha, destination_alpha, alpha_op] =
        blend.value_or(VkColorBlendEquationEXT{});
    attachments.push_back(
        {to_vulkan(blend.has_value()), source, destination, op, source_alpha, destination_alpha, alpha_op, write_mask});
  }
  return attachments;
}

}  // namespace

VkPipelineShaderStageCreateInfo make_stage(Device& device, VkShaderStageFlagBits stage, Spirv code) {
  const VkShaderModuleCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size_bytes(), .pCode = code.data()};
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage,
          .module = device.create(info, vkCreateShaderModule, vkDestroyShaderModule, "vkCreateShaderModule"),
          .pName = "main"};
}

VkPipeline make_graphics_pipeline(Device& device, const DrawState& state, const PipelineShape& shape) {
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
                                                        nullptr, 0, state.topology, to_vulkan(state.primitive_restart)};
  const uint32_t fixed_count = state.viewport.width != 0 ? 1 : 0;
  std::vector<VkDynamicState> dynamic_states = shape.dynamic_states;
  if (fixed_count == 0)
    dynamic_states.insert(dynamic_states.end(),
                          {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT});
  const VkPipelineViewportStateCreateInfo viewport{VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                                   nullptr,
                                                   0,
                                                   fixed_count,
                                                   &state.viewport,
                                                   fixed_count,
                                                   &state.scissor};
  const VkPipelineRasterizationStateCreateInfo rasterization{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .rasterizerDiscardEnable = to_vulkan(state.rasterizer_discard),
      .cullMode = state.cull,
      .frontFace = state.front_face,
      .depthBiasEnable = to_vulkan(state.depth_bias_slope != 0),
      .depthBiasSlopeFactor = state.depth_bias_slope,
      .lineWidth = 1};
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
      .rasterizationSamples = state.samples,
      .pSampleMask = &state.sample_mask,
      .alphaToCoverageEnable = to_vulkan(state.alpha_to_coverage)};
  const VkPipelineDepthStencilStateCreateInfo depth_stencil{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = to_vulkan(state.depth_test.has_value()),
      .depthWriteEnable = to_vulkan(state.depth_write),
      .depthCompareOp = state.depth_test.value_or(VK_COMPARE_OP_NEVER),
      .stencilTestEnable = to_vulkan(state.stencil_test.has_value()),
      .front = state.stencil_test.value_or(VkStencilOpState{}),
      .back = state.stencil_test.value_or(VkStencilOpState{})};
  const auto attachments = blend_attachments(state);
  const auto [r, g, b, a] = state.blend_constants;
  const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                  .attachmentCount = count_of(attachments),
                                                  .pAttachments = attachments.data(),
                                                  .blendConstants = {r, g, b, a}};
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0,
                                                 count_of(dynamic_states), dynamic_states.data()};
  VkPipelineRenderingCreateInfo rendering{.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                          .colorAttachmentCount = count_of(shape.color_formats),
                                          .pColorAttachmentFormats = shape.color_formats.data(),
                                          .depthAttachmentFormat = shape.depth_format,
                                          .stencilAttachmentFormat = shape.stencil_format};

  VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                    .pNext = &rendering,
                                    .stageCount = count_of(shape.stages),
                                    .pStages = shape.stages.data(),
                                    .pVertexInputState = &input,
                                    .pInputAssemblyState = &assembly,
                                    .pTessellationState = &tessellation,
                                    .pViewportState = &viewport,
                                    .pRasterizationState = &rasterization,
                                    .pMultisampleState = &multisample,
                                    .pDepthStencilState = &depth_stencil,
                                    .pColorBlendState = &blend,
                                    .pDynamicState = &dynamic,
                                    .layout = shape.layout};
  if (shape.change) shape.change(info, rendering);
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(device.handle(), shape.cache, 1, &info, nullptr, &pipeline),
        "vkCreateGraphicsPipelines");
  return device.own(pipeline, vkDestroyPipeline);
}

VkPipeline make_compute_pipeline(Device& device, const Layout& layout, Spirv shader) {
  const VkComputePipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .stage = make_stage(device, VK_SHADER_STAGE_COMPUTE_BIT, shader),
                                         .layout = layout.handle()};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateComputePipelines(device.handle(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
        "vkCreateComputePipelines");
  return device.own(pipeline, vkDestroyPipeline);
}

}  // namespace gfx

#include "examples/support/pipeline.h"

namespace gfx {
namespace {

VkPipelineShaderStageCreateInfo make_stage(Device& device, VkShaderStageFlagBits stage, Spirv code) {
  const VkShaderModuleCreateInfo info{
      .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = code.size_bytes(), .pCode = code.data()};
  return {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
          .stage = stage,
          .module = device.create(info, vkCreateShaderModule, vkDestroyShaderModule, "vkCreateShaderModule"),
          .pName = "main"};
}

std::vector<VkPipelineShaderStageCreateInfo> make_stages(Device& device, const GraphicsState& state) {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  for (const Stage& stage : stages_of(device, state)) {
    if (!stage.code.empty()) stages.push_back(make_stage(device, stage.bit, stage.code));
  }
  return stages;
}

std::vector<VkVertexInputAttributeDescription> describe_attributes(const VertexLayout& layout) {
  std::vector<VkVertexInputAttributeDescription> attributes(layout.attributes.size());
  for (uint32_t location = 0; location < attributes.size(); ++location) {
    attributes[location] = {location, 0, layout.attributes[location].format, layout.attributes[location].offset_bytes};
  }
  return attributes;
}

constexpr VkPipelineViewportStateCreateInfo no_fixed_viewport{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO};
constexpr std::array viewport_and_scissor{VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT};
constexpr VkPipelineDynamicStateCreateInfo dynamic_viewport{
    .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
    .dynamicStateCount = viewport_and_scissor.size(),
    .pDynamicStates = viewport_and_scissor.data()};

}  // namespace

VkPipeline make_graphics_pipeline(Device& device, const Layout& layout, const Pass& pass, const GraphicsState& state) {
  const auto stages = make_stages(device, state);
  const auto attributes = describe_attributes(state.vertices);
  const VkVertexInputBindingDescription binding{0, state.vertices.stride_bytes, VK_VERTEX_INPUT_RATE_VERTEX};
  const VkPipelineVertexInputStateCreateInfo vertex_input{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
      .vertexBindingDescriptionCount = attributes.empty() ? 0U : 1U,
      .pVertexBindingDescriptions = &binding,
      .vertexAttributeDescriptionCount = static_cast<uint32_t>(attributes.size()),
      .pVertexAttributeDescriptions = attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, .topology = state.topology()};
  const VkPipelineTessellationStateCreateInfo tessellation{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO, .patchControlPoints = state.patch_size};
  const VkPipelineRasterizationStateCreateInfo rasterization{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
      .cullMode = state.cull,
      .frontFace = VK_FRONT_FACE_COUNTER_CLOCKWISE,
      .lineWidth = 1.0F};
  const VkPipelineMultisampleStateCreateInfo multisample{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, .rasterizationSamples = sample_count(pass)};

  const bool has_depth = pass.depth.handle != VK_NULL_HANDLE;
  const VkPipelineDepthStencilStateCreateInfo depth{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO,
      .depthTestEnable = has_depth ? VK_TRUE : VK_FALSE,
      .depthWriteEnable = has_depth && state.depth_write ? VK_TRUE : VK_FALSE,
      .depthCompareOp = state.depth_compare};
  std::vector<VkFormat> formats(pass.color.handle != VK_NULL_HANDLE ? 1 : 0, pass.color.info.format);
  for (const Image& image : pass.more_colors) formats.push_back(image.info.format);
  const auto color_count = static_cast<uint32_t>(formats.size());
  const std::vector attachments(color_count, blend_state(state));
  const VkPipelineColorBlendStateCreateInfo blend{.sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                  .attachmentCount = color_count,
                                                  .pAttachments = attachments.data()};
  const VkPipelineRenderingCreateInfo rendering{.sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                                .colorAttachmentCount = color_count,
                                                .pColorAttachmentFormats = formats.data(),
                                                .depthAttachmentFormat = pass.depth.info.format};

  const VkGraphicsPipelineCreateInfo info{.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                          .pNext = &rendering,
                                          .stageCount = static_cast<uint32_t>(stages.size()),
                                          .pStages = stages.data(),
                                          .pVertexInputState = &vertex_input,
                                          .pInputAssemblyState = &assembly,
                                          .pTessellationState = &tessellation,
                                          .pViewportState = &no_fixed_viewport,
                                          .pRasterizationState = &rasterization,
                                          .pMultisampleState = &multisample,
                                          .pDepthStencilState = &depth,
                                          .pColorBlendState = &blend,
                                          .pDynamicState = &dynamic_viewport,
                                          .layout = layout.handle()};
  VkPipeline pipeline = VK_NULL_HANDLE;
  check(vkCreateGraphicsPipelines(device.handle(), VK_NULL_HANDLE, 1, &info, nullptr, &pipeline),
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

#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

VkPipeline create_one_pipeline(Gpu& gpu, VkGraphicsPipelineCreateInfo info) {
  info.sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO;
  VkPipeline pipeline = VK_NULL_HANDLE;
  succeed(vkCreateGraphicsPipelines(gpu.device, VK_NULL_HANDLE, 1, &info, nullptr, &pipeline));
  return gpu.own(pipeline, vkDestroyPipeline);
}

VkPipeline make_library(Gpu& gpu, VkGraphicsPipelineLibraryFlagsEXT part, VkGraphicsPipelineCreateInfo info) {
  const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkPipelineRenderingCreateInfo rendering{VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, nullptr, 0, 1, &format};
  const VkGraphicsPipelineLibraryCreateInfoEXT library{VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       &rendering, part};
  info.pNext = &library;
  info.flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
  return create_one_pipeline(gpu, info);
}

TEST_CASE("four libraries link without compiling, each with its own static and dynamic state", "[driver][tuff]") {
  VkPhysicalDeviceGraphicsPipelineLibraryFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT};
  Gpu gpu({"VK_KHR_pipeline_library", "VK_EXT_graphics_pipeline_library"}, &features);
  Canvas canvas(gpu);
  const auto vertex = pipeline_stage(gpu, VK_SHADER_STAGE_VERTEX_BIT, plain_vertex_source);
  const auto fragment = pipeline_stage(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, plain_fragment_source);
  const VkVertexInputBindingDescription binding{0, sizeof(Vertex)};
  const VkPipelineVertexInputStateCreateInfo input{VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
                                                   nullptr,
                                                   0,
                                                   1,
                                                   &binding,
                                                   2,
                                                   canvas.state.attributes.data()};
  const VkPipelineInputAssemblyStateCreateInfo assembly{VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                        nullptr, 0, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
  const VkPipelineViewportStateCreateInfo viewport{
      VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, nullptr, 0, 1, &canvas.state.viewport, 1};
  const VkPipelineRasterizationStateCreateInfo rasterization{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
  const VkDynamicState scissor_state = VK_DYNAMIC_STATE_SCISSOR;
  const VkPipelineDynamicStateCreateInfo dynamic{VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO, nullptr, 0, 1,
                                                 &scissor_state};
  const VkPipelineDepthStencilStateCreateInfo depth{VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO};
  const VkPipelineMultisampleStateCreateInfo multisample{VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                         nullptr, 0, VK_SAMPLE_COUNT_1_BIT};
  const VkPipelineColorBlendAttachmentState no_red{.colorWriteMask = 0xF & ~VK_COLOR_COMPONENT_R_BIT};
  const VkPipelineColorBlendStateCreateInfo blend{
      .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO, .attachmentCount = 1, .pAttachments = &no_red};

  VkPipelineLayout layout = canvas.bindings.layout;
  const VkPipeline libraries[] = {
      make_library(gpu, VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT,
                   {.pVertexInputState = &input, .pInputAssemblyState = &assembly}),
      make_library(gpu, VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT,
                   {.stageCount = 1,
                    .pStages = &vertex,
                    .pViewportState = &viewport,
                    .pRasterizationState = &rasterization,
                    .pDynamicState = &dynamic,
                    .layout = layout}),
      make_library(gpu, VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_SHADER_BIT_EXT,
                   {.stageCount = 1, .pStages = &fragment, .pDepthStencilState = &depth, .layout = layout}),
      make_library(gpu, VK_GRAPHICS_PIPELINE_LIBRARY_FRAGMENT_OUTPUT_INTERFACE_BIT_EXT,
                   {.pMultisampleState = &multisample, .pColorBlendState = &blend})};
  const VkPipelineLibraryCreateInfoKHR link{VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, nullptr,
                                            count_of(libraries), libraries};
  VkPipeline pipeline = create_one_pipeline(
      gpu, {.pNext = &link, .flags = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT, .layout = layout});

  canvas.begin();
  const VkRect2D left_half{{0, 0}, {8, 16}};
  vkCmdSetScissor(gpu.commands(), 0, 1, &left_half);
  vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  canvas.bind_vertices(gpu.commands(), canvas.everywhere({1, 1, 0, 1}));
  vkCmdDraw(gpu.commands(), 6, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), [](int x, int) { return x < 8 ? green : clear; }) == "");
}

}  // namespace
}  // namespace tuff::test

// A pipeline replaces all the state that it does not name as dynamic, also where it leaves a struct out.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

// Makes a pipeline for the canvas after `change` has had its create info.
VkPipeline pipeline_for(Gpu& gpu, const Canvas& canvas, std::vector<VkDynamicState> dynamic_states,
                        std::function<void(VkGraphicsPipelineCreateInfo&)> change) {
  PipelineShape shape{plain_vertex_source, plain_fragment_source, canvas.bindings};
  for (const Image& image : canvas.colours) shape.colour_formats.push_back(image.shape.format);
  shape.dynamic_states = std::move(dynamic_states);
  shape.change = std::move(change);
  return make_pipeline(gpu, canvas.state, shape);
}

TEST_CASE("a pipeline that names no attachments does not inherit a depth test", "[driver]") {
  VkPhysicalDeviceDynamicRenderingUnusedAttachmentsFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DYNAMIC_RENDERING_UNUSED_ATTACHMENTS_FEATURES_EXT};
  Gpu gpu({"VK_EXT_dynamic_rendering_unused_attachments"}, &features);
  Canvas canvas(gpu, {.size = 2, .colour_formats = {}, .depth_format = VK_FORMAT_D32_SFLOAT});
  VkPipeline pipeline = pipeline_for(gpu, canvas, {}, [](VkGraphicsPipelineCreateInfo& info) { info.pNext = nullptr; });
  canvas.state.depth_test = VK_COMPARE_OP_ALWAYS;
  canvas.draw(canvas.everywhere(green, 0.5F));
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red, 0.25F));
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdDraw(commands, 6, 1, 0, 0);
  canvas.end();
  CHECK(read<float>(gpu, canvas.depth_stencil) == std::vector(4, 0.5F));
}

TEST_CASE("a pipeline without viewport state has the usual range of clip depths", "[driver]") {
  VkPhysicalDeviceDepthClipControlFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_CONTROL_FEATURES_EXT};
  Gpu gpu({"VK_EXT_depth_clip_control", "VK_EXT_extended_dynamic_state3"}, &features);
  Canvas canvas(gpu);
  VkPipeline pipeline =
      pipeline_for(gpu, canvas, {VK_DYNAMIC_STATE_VIEWPORT_WITH_COUNT, VK_DYNAMIC_STATE_SCISSOR_WITH_COUNT},
                   [](VkGraphicsPipelineCreateInfo& info) { info.pViewportState = nullptr; });
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(green, 0.5F) + canvas.everywhere(red, -0.5F));
  vkCmdSetDepthClipNegativeOneToOneEXT(commands, VK_TRUE);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdDraw(commands, 12, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), green) == "");
}

TEST_CASE("a pipeline without rasterization or blend state has the defaults of their extensions", "[driver][tuff]") {
  VkPhysicalDeviceColorWriteEnableFeaturesEXT writes{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COLOR_WRITE_ENABLE_FEATURES_EXT};
  VkPhysicalDeviceDepthClipEnableFeaturesEXT clip{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEPTH_CLIP_ENABLE_FEATURES_EXT,
                                                  &writes};
  VkPhysicalDeviceExtendedDynamicState2FeaturesEXT second{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_2_FEATURES_EXT, &clip};
  VkPhysicalDeviceExtendedDynamicState3FeaturesEXT third{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_3_FEATURES_EXT, &second};
  Gpu gpu({"VK_EXT_color_write_enable", "VK_EXT_depth_clip_enable", "VK_EXT_extended_dynamic_state2",
           "VK_EXT_extended_dynamic_state3"},
          &third);
  Canvas canvas(gpu);
  VkPipeline pipeline =
      pipeline_for(gpu, canvas,
                   {VK_DYNAMIC_STATE_DEPTH_CLAMP_ENABLE_EXT, VK_DYNAMIC_STATE_RASTERIZER_DISCARD_ENABLE,
                    VK_DYNAMIC_STATE_POLYGON_MODE_EXT, VK_DYNAMIC_STATE_CULL_MODE, VK_DYNAMIC_STATE_FRONT_FACE,
                    VK_DYNAMIC_STATE_DEPTH_BIAS_ENABLE, VK_DYNAMIC_STATE_DEPTH_BIAS, VK_DYNAMIC_STATE_LINE_WIDTH,
                    VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, VK_DYNAMIC_STATE_LOGIC_OP_EXT,
                    VK_DYNAMIC_STATE_COLOR_BLEND_ENABLE_EXT, VK_DYNAMIC_STATE_COLOR_BLEND_EQUATION_EXT,
                    VK_DYNAMIC_STATE_COLOR_WRITE_MASK_EXT, VK_DYNAMIC_STATE_BLEND_CONSTANTS},
                   [](VkGraphicsPipelineCreateInfo& info) {
                     info.pRasterizationState = nullptr;
                     info.pColorBlendState = nullptr;
                   });
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(green, 0.5F) + canvas.everywhere(red, -0.5F));
  const VkBool32 off = VK_FALSE;
  vkCmdSetColorWriteEnableEXT(commands, 1, &off);
  vkCmdSetDepthClipEnableEXT(commands, VK_FALSE);
  vkCmdSetLogicOpEXT(commands, VK_LOGIC_OP_COPY);
  vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
  vkCmdDraw(commands, 12, 1, 0, 0);
  CHECK(mismatches(canvas.picture(), green) == "");
}

}  // namespace
}  // namespace tuff::test

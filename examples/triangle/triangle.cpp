// One triangle, drawn with shader objects and saved as triangle.png:
//
//   VK_ICD_FILENAMES=$PWD/icd.json build/examples/triangle
//
// There is no pipeline and no render pass: create shaders, bind them, set the state, draw.
#include <cstdio>
#include <span>
#include <stdexcept>

#include "examples/support/resources.h"
#include "examples/support/still.h"

// The build compiles triangle.vert and triangle.frag to SPIR-V, as the arrays triangle_vert and triangle_frag.
#include "triangle.frag.h"
#include "triangle.vert.h"

namespace {

constexpr VkRect2D whole_image{{0, 0}, {512, 512}};

VkShaderEXT create_shader(gfx::Device& device, VkShaderStageFlagBits stage, VkShaderStageFlags next_stage,
                          std::span<const uint32_t> spirv) {
  const VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                   .stage = stage,
                                   .nextStage = next_stage,
                                   .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                   .codeSize = spirv.size_bytes(),
                                   .pCode = spirv.data(),
                                   .pName = "main"};
  VkShaderEXT shader = VK_NULL_HANDLE;
  gfx::check(vkCreateShadersEXT(device.handle(), 1, &info, nullptr, &shader), "vkCreateShadersEXT");
  return device.own(shader, vkDestroyShaderEXT);
}

void bind_shader(VkCommandBuffer commands, VkShaderStageFlagBits stage, VkShaderEXT shader) {
  vkCmdBindShadersEXT(commands, 1, &stage, &shader);
}

void begin_rendering(VkCommandBuffer commands, VkImageView target) {
  const VkRenderingAttachmentInfo attachment{.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                             .imageView = target,
                                             .imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                                             .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                             .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
                                             .clearValue = {.color = {.float32 = {0.1F, 0.1F, 0.1F, 1.0F}}}};
  const VkRenderingInfo info{.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                             .renderArea = whole_image,
                             .layerCount = 1,
                             .colorAttachmentCount = 1,
                             .pColorAttachments = &attachment};
  vkCmdBeginRendering(commands, &info);
}

// Shader objects carry no state, so everything that a pipeline would hold is set by a command.
void set_state(VkCommandBuffer commands) {
  // Vertices: none come from buffers, and every three make a triangle.
  vkCmdSetVertexInputEXT(commands, 0, nullptr, 0, nullptr);
  vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);

  // Rasterisation: filled triangles over the whole image, with one sample a pixel.
  const VkViewport viewport{0, 0, whole_image.extent.width, whole_image.extent.height, 0, 1};
  const VkSampleMask all_samples = ~0U;
  vkCmdSetViewportWithCount(commands, 1, &viewport);
  vkCmdSetScissorWithCount(commands, 1, &whole_image);
  vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE);
  vkCmdSetPolygonModeEXT(commands, VK_POLYGON_MODE_FILL);
  vkCmdSetCullMode(commands, VK_CULL_MODE_BACK_BIT);
  vkCmdSetFrontFace(commands, VK_FRONT_FACE_COUNTER_CLOCKWISE);
  vkCmdSetRasterizationSamplesEXT(commands, VK_SAMPLE_COUNT_1_BIT);
  vkCmdSetSampleMaskEXT(commands, VK_SAMPLE_COUNT_1_BIT, &all_samples);
  vkCmdSetAlphaToCoverageEnableEXT(commands, VK_FALSE);

  // Output: no depth, stencil or blending.
  const VkBool32 blend = VK_FALSE;
  const VkColorComponentFlags rgb = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT;
  vkCmdSetDepthBiasEnable(commands, VK_FALSE);
  vkCmdSetDepthTestEnable(commands, VK_FALSE);
  vkCmdSetDepthWriteEnable(commands, VK_FALSE);
  vkCmdSetStencilTestEnable(commands, VK_FALSE);
  vkCmdSetColorBlendEnableEXT(commands, 0, 1, &blend);
  vkCmdSetColorWriteMaskEXT(commands, 0, 1, &rgb);
}

void draw_triangle() {
  gfx::Device device;
  if (!device.uses_shader_objects()) throw std::runtime_error(device.name() + " lacks VK_EXT_shader_object");

  const gfx::Image target = gfx::make_color_target(device, whole_image.extent);
  VkShaderEXT vertex = create_shader(device, VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT, triangle_vert);
  VkShaderEXT fragment = create_shader(device, VK_SHADER_STAGE_FRAGMENT_BIT, 0, triangle_frag);

  device.run([&](VkCommandBuffer commands) {
    gfx::transition(commands, target, gfx::Use::none, gfx::Use::color_target);
    begin_rendering(commands, target.view);
    bind_shader(commands, VK_SHADER_STAGE_VERTEX_BIT, vertex);
    bind_shader(commands, VK_SHADER_STAGE_FRAGMENT_BIT, fragment);
    set_state(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
  });

  gfx::save_picture(gfx::read_picture(device, target, gfx::Use::color_target), "triangle.png");
  std::printf("%s drew triangle.png\n", device.name().c_str());
}

}  // namespace

int main() { return gfx::run_example("triangle", draw_triangle); }

#include "examples/support/program.h"

#include "examples/support/pipeline.h"

namespace gfx {
namespace {

constexpr std::array<VkShaderStageFlagBits, 2> graphics_stages{VK_SHADER_STAGE_VERTEX_BIT,
                                                               VK_SHADER_STAGE_FRAGMENT_BIT};

VkShaderCreateInfoEXT shader_info(const Layout& layout, VkShaderStageFlagBits stage, Spirv code) {
  VkShaderCreateInfoEXT info{.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                             .stage = stage,
                             .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                             .codeSize = code.size_bytes(),
                             .pCode = code.data(),
                             .pName = "main"};
  layout.describe_in(info);
  return info;
}

// The stages are linked, which gives the driver as much to optimise with as a pipeline does.
std::array<VkShaderEXT, 2> create_graphics_shaders(Device& device, const Layout& layout, const GraphicsState& state) {
  std::array infos{shader_info(layout, VK_SHADER_STAGE_VERTEX_BIT, state.vertex_shader),
                   shader_info(layout, VK_SHADER_STAGE_FRAGMENT_BIT, state.fragment_shader)};
  const uint32_t count = state.fragment_shader.empty() ? 1 : 2;
  if (count == 2) {
    infos[0].nextStage = VK_SHADER_STAGE_FRAGMENT_BIT;
    for (VkShaderCreateInfoEXT& info : infos) info.flags = VK_SHADER_CREATE_LINK_STAGE_BIT_EXT;
  }
  std::array<VkShaderEXT, 2> shaders{};
  const VkResult result = vkCreateShadersEXT(device.handle(), count, infos.data(), nullptr, shaders.data());
  for (VkShaderEXT shader : shaders) {
    if (shader != VK_NULL_HANDLE) device.own(shader, vkDestroyShaderEXT);
  }
  check(result, "vkCreateShadersEXT");
  return shaders;
}

void set_blend(VkCommandBuffer commands, Blend blend) {
  const VkPipelineColorBlendAttachmentState state = blend_state(blend);
  const VkColorBlendEquationEXT equation{state.srcColorBlendFactor, state.dstColorBlendFactor, state.colorBlendOp,
                                         state.srcAlphaBlendFactor, state.dstAlphaBlendFactor, state.alphaBlendOp};
  vkCmdSetColorBlendEnableEXT(commands, 0, 1, &state.blendEnable);
  vkCmdSetColorBlendEquationEXT(commands, 0, 1, &equation);
  vkCmdSetColorWriteMaskEXT(commands, 0, 1, &state.colorWriteMask);
}

}  // namespace

VkPipelineColorBlendAttachmentState blend_state(Blend blend) {
  return {.blendEnable = blend == Blend::none ? VK_FALSE : VK_TRUE,
          .srcColorBlendFactor = blend == Blend::alpha ? VK_BLEND_FACTOR_SRC_ALPHA : VK_BLEND_FACTOR_ONE,
          .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
          .colorBlendOp = VK_BLEND_OP_ADD,
          .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
          .dstAlphaBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
          .alphaBlendOp = VK_BLEND_OP_ADD,
          .colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT |
                            VK_COLOR_COMPONENT_A_BIT};
}

GraphicsProgram::GraphicsProgram(Device& device, const Layout& layout, const Pass& pass, const GraphicsState& state)
    : state_(state), samples_(sample_count(pass)), has_depth_(pass.depth.handle != VK_NULL_HANDLE) {
  if (!device.uses_shader_objects()) {
    pipeline_ = make_graphics_pipeline(device, layout, pass, state);
    return;
  }
  shaders_ = create_graphics_shaders(device, layout, state);
  for (const VertexLayout::Attribute& attribute : state.vertices.attributes) {
    attributes_.push_back({.sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                           .location = static_cast<uint32_t>(attributes_.size()),
                           .format = attribute.format,
                           .offset = attribute.offset_bytes});
  }
}

void GraphicsProgram::bind(VkCommandBuffer commands) const {
  if (pipeline_ != VK_NULL_HANDLE) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
    return;
  }
  vkCmdBindShadersEXT(commands, 2, graphics_stages.data(), shaders_.data());
  set_dynamic_state(commands);
}

void GraphicsProgram::set_dynamic_state(VkCommandBuffer commands) const {
  const VkVertexInputBindingDescription2EXT binding{.sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
                                                    .stride = state_.vertices.stride_bytes,
                                                    .divisor = 1};
  vkCmdSetVertexInputEXT(commands, attributes_.empty() ? 0 : 1, &binding, static_cast<uint32_t>(attributes_.size()),
                         attributes_.data());
  vkCmdSetPrimitiveTopology(commands, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
  vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);

  const VkSampleMask all_samples = ~0U;
  vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE);
  vkCmdSetPolygonModeEXT(commands, VK_POLYGON_MODE_FILL);
  vkCmdSetCullMode(commands, state_.cull);
  vkCmdSetFrontFace(commands, VK_FRONT_FACE_COUNTER_CLOCKWISE);
  vkCmdSetRasterizationSamplesEXT(commands, samples_);
  vkCmdSetSampleMaskEXT(commands, samples_, &all_samples);
  vkCmdSetAlphaToCoverageEnableEXT(commands, VK_FALSE);

  vkCmdSetDepthBiasEnable(commands, VK_FALSE);
  vkCmdSetDepthTestEnable(commands, has_depth_ ? VK_TRUE : VK_FALSE);
  vkCmdSetDepthWriteEnable(commands, has_depth_ && state_.depth_write ? VK_TRUE : VK_FALSE);
  vkCmdSetDepthCompareOp(commands, state_.depth_compare);
  vkCmdSetStencilTestEnable(commands, VK_FALSE);
  set_blend(commands, state_.blend);
}

ComputeProgram::ComputeProgram(Device& device, const Layout& layout, Spirv shader) {
  if (!device.uses_shader_objects()) {
    pipeline_ = make_compute_pipeline(device, layout, shader);
    return;
  }
  const VkShaderCreateInfoEXT info = shader_info(layout, VK_SHADER_STAGE_COMPUTE_BIT, shader);
  check(vkCreateShadersEXT(device.handle(), 1, &info, nullptr, &shader_), "vkCreateShadersEXT");
  device.own(shader_, vkDestroyShaderEXT);
}

void ComputeProgram::bind(VkCommandBuffer commands) const {
  if (pipeline_ != VK_NULL_HANDLE) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline_);
    return;
  }
  const VkShaderStageFlagBits stage = VK_SHADER_STAGE_COMPUTE_BIT;
  vkCmdBindShadersEXT(commands, 1, &stage, &shader_);
}

}  // namespace gfx

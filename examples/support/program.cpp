#include "examples/support/program.h"

#include "examples/support/pipeline.h"

namespace gfx {
namespace {

// The stages are linked, which gives the driver as much to optimise with as a pipeline does.
std::vector<VkShaderEXT> create_graphics_shaders(Device& device, const Layout& layout,
                                                 const std::vector<Stage>& stages) {
  std::vector<VkShaderCreateInfoEXT> infos;
  for (const Stage& stage : stages) {
    if (stage.code.empty()) continue;
    if (!infos.empty()) infos.back().nextStage = stage.bit;
    infos.push_back(shader_info(layout, stage.bit, stage.code));
  }
  if (infos[0].stage == VK_SHADER_STAGE_MESH_BIT_EXT) infos[0].flags = VK_SHADER_CREATE_NO_TASK_SHADER_BIT_EXT;
  for (VkShaderCreateInfoEXT& info : infos) info.flags |= infos.size() > 1 ? VK_SHADER_CREATE_LINK_STAGE_BIT_EXT : 0;

  std::vector<VkShaderEXT> created(infos.size());
  const VkResult result =
      vkCreateShadersEXT(device.handle(), static_cast<uint32_t>(infos.size()), infos.data(), nullptr, created.data());
  std::vector<VkShaderEXT> shaders;
  auto next = created.begin();
  for (const Stage& stage : stages)
    shaders.push_back(stage.code.empty() ? VK_NULL_HANDLE : device.own(*next++, vkDestroyShaderEXT));
  check(result, "vkCreateShadersEXT");
  return shaders;
}

void set_vertex_input(VkCommandBuffer commands, const VertexLayout& vertices) {
  std::array<VkVertexInputAttributeDescription2EXT, 16> attributes;
  uint32_t count = 0;
  for (const VertexLayout::Attribute& attribute : vertices.attributes) {
    attributes.at(count) = {.sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
                            .location = count,
                            .format = attribute.format,
                            .offset = attribute.offset_bytes};
    ++count;
  }
  const VkVertexInputBindingDescription2EXT binding{
      .sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT, .stride = vertices.stride_bytes, .divisor = 1};
  vkCmdSetVertexInputEXT(commands, count == 0 ? 0 : 1, &binding, count, attributes.data());
}

void set_blend(VkCommandBuffer commands, uint32_t attachment, const VkPipelineColorBlendAttachmentState& state) {
  const VkColorBlendEquationEXT equation{state.srcColorBlendFactor, state.dstColorBlendFactor, state.colorBlendOp,
                                         state.srcAlphaBlendFactor, state.dstAlphaBlendFactor, state.alphaBlendOp};
  vkCmdSetColorBlendEnableEXT(commands, attachment, 1, &state.blendEnable);
  vkCmdSetColorBlendEquationEXT(commands, attachment, 1, &equation);
  vkCmdSetColorWriteMaskEXT(commands, attachment, 1, &state.colorWriteMask);
}

}  // namespace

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

std::vector<Stage> stages_of(const Device& device, const GraphicsState& state) {
  std::vector<Stage> stages = {{VK_SHADER_STAGE_VERTEX_BIT, state.vertex_shader}};
  if (device.feature() == Feature::tessellation) {
    stages.push_back({VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT, state.control_shader});
    stages.push_back({VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT, state.evaluation_shader});
  } else if (device.feature() == Feature::mesh_shaders) {
    stages.push_back({VK_SHADER_STAGE_TASK_BIT_EXT, state.task_shader});
    stages.push_back({VK_SHADER_STAGE_MESH_BIT_EXT, state.mesh_shader});
  }
  stages.push_back({VK_SHADER_STAGE_FRAGMENT_BIT, state.fragment_shader});
  return stages;
}

VkPipelineColorBlendAttachmentState blend_state(const GraphicsState& state) {
  if (state.custom_blend) return *state.custom_blend;
  const Blend blend = state.blend;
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
    : state_(state), pass_(pass) {
  if (!device.uses_shader_objects()) {
    pipeline_ = make_graphics_pipeline(device, layout, pass, state);
    return;
  }
  const std::vector<Stage> stages = stages_of(device, state);
  shaders_ = create_graphics_shaders(device, layout, stages);
  for (const Stage& stage : stages) stages_.push_back(stage.bit);
}

void GraphicsProgram::bind(VkCommandBuffer commands) const {
  if (pipeline_ != VK_NULL_HANDLE) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
    return;
  }
  vkCmdBindShadersEXT(commands, static_cast<uint32_t>(stages_.size()), stages_.data(), shaders_.data());
  set_dynamic_state(commands, pass_, state_);
}

void set_dynamic_state(VkCommandBuffer commands, const Pass& pass, const GraphicsState& state) {
  const VkSampleCountFlagBits samples = sample_count(pass);
  const bool has_depth = pass.depth.handle != VK_NULL_HANDLE;
  set_vertex_input(commands, state.vertices);
  if (!state.control_shader.empty()) {
    vkCmdSetPatchControlPointsEXT(commands, state.patch_size);
    vkCmdSetTessellationDomainOriginEXT(commands, VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
  }
  vkCmdSetPrimitiveTopology(commands, state.topology());
  vkCmdSetPrimitiveRestartEnable(commands, VK_FALSE);

  const VkSampleMask all_samples = ~0U;
  vkCmdSetRasterizerDiscardEnable(commands, VK_FALSE);
  vkCmdSetPolygonModeEXT(commands, VK_POLYGON_MODE_FILL);
  vkCmdSetCullMode(commands, state.cull);
  vkCmdSetFrontFace(commands, VK_FRONT_FACE_COUNTER_CLOCKWISE);
  vkCmdSetRasterizationSamplesEXT(commands, samples);
  vkCmdSetSampleMaskEXT(commands, samples, &all_samples);
  vkCmdSetAlphaToCoverageEnableEXT(commands, VK_FALSE);

  vkCmdSetDepthBiasEnable(commands, VK_FALSE);
  vkCmdSetDepthTestEnable(commands, has_depth ? VK_TRUE : VK_FALSE);
  vkCmdSetDepthWriteEnable(commands, has_depth && state.depth_write ? VK_TRUE : VK_FALSE);
  vkCmdSetDepthCompareOp(commands, state.depth_compare);
  vkCmdSetStencilTestEnable(commands, VK_FALSE);
  for (uint32_t index = 0; index <= pass.more_colors.size(); ++index) set_blend(commands, index, blend_state(state));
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

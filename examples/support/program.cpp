#include "examples/support/program.h"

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

DrawState to_draw_state(const Pass& pass, const GraphicsState& state) {
  DrawState drawn{
      .topology = state.topology(), .patch_size = state.patch_size, .cull = state.cull, .samples = sample_count(pass)};
  for (const auto [format, offset_bytes] : state.vertices.attributes)
    drawn.attributes.push_back({count_of(drawn.attributes), 0, format, offset_bytes});
  if (!drawn.attributes.empty()) drawn.vertex_bindings = {{state.vertices.stride_bytes}};
  if (pass.depth.handle != VK_NULL_HANDLE) drawn.depth_test = state.depth_compare;
  drawn.depth_write = drawn.depth_test && state.depth_write;
  const auto [blends, source, target, op, source_alpha, target_alpha, alpha_op, write_mask] = blend_state(state);
  DrawState::Output output{.write_mask = write_mask};
  if (blends != VK_FALSE) output.blend = {source, target, op, source_alpha, target_alpha, alpha_op};
  drawn.outputs.assign((pass.color.handle != VK_NULL_HANDLE ? 1 : 0) + pass.more_colors.size(), output);
  return drawn;
}

PipelineShape to_pipeline_shape(Device& device, const Layout& layout, const Pass& pass,
                                const std::vector<Stage>& stages) {
  PipelineShape shape{.layout = layout.handle(), .depth_format = pass.depth.info.format};
  for (const Stage& stage : stages) {
    if (!stage.code.empty()) shape.stages.push_back(make_stage(device, stage.bit, stage.code));
  }
  if (pass.color.handle != VK_NULL_HANDLE) shape.color_formats.push_back(pass.color.info.format);
  for (const Image& image : pass.more_colors) shape.color_formats.push_back(image.info.format);
  return shape;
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

GraphicsProgram::GraphicsProgram(Device& device, const Layout& layout, const Pass& pass, const GraphicsState& state)
    : state_(to_draw_state(pass, state)) {
  const std::vector<Stage> stages = stages_of(device, state);
  if (!device.uses_shader_objects()) {
    pipeline_ = make_graphics_pipeline(device, state_, to_pipeline_shape(device, layout, pass, stages));
    return;
  }
  shaders_ = create_graphics_shaders(device, layout, stages);
  for (const Stage& stage : stages) stages_.push_back(stage.bit);
}

void GraphicsProgram::bind(VkCommandBuffer commands) const {
  if (pipeline_ != VK_NULL_HANDLE) {
    vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline_);
    return;
  }
  vkCmdBindShadersEXT(commands, static_cast<uint32_t>(stages_.size()), stages_.data(), shaders_.data());
  set_dynamic_state(commands, state_);
}

void set_dynamic_state(VkCommandBuffer commands, const Pass& pass, const GraphicsState& state) {
  set_dynamic_state(commands, to_draw_state(pass, state));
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

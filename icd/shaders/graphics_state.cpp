#include "icd/shaders/graphics_state.h"

#include <algorithm>

#include "icd/commands/checks.h"
#include "icd/commands/render_pass.h"
#include "icd/next_chain.h"
#include "icd/shaders/extension_state.h"

namespace tuff::icd {
namespace {

using cmdbuf::StatePart;

struct UsedAttachments {
  bool color = false;
  bool depth_stencil = false;
};

base::Result<UsedAttachments> used_attachments(const VkGraphicsPipelineCreateInfo& info, LibraryParts parts) {
  if (info.renderPass != VK_NULL_HANDLE) {
    const std::span<const cmdbuf::Subpass> subpasses = from_handle(info.renderPass).lowered().subpasses();
    if (auto fits = check_limit("subpasses", info.subpass, 1, subpasses.size()); !fits) return fits.error();
    const cmdbuf::Subpass& subpass = subpasses[info.subpass];
    const auto is_used = [](uint32_t attachment) { return attachment != VK_ATTACHMENT_UNUSED; };
    return UsedAttachments{std::ranges::any_of(subpass.colors, is_used), is_used(subpass.depth_stencil)};
  }
  // The formats belong to the output part. Without it, any may turn up later.
  if ((parts & fragment_output_part) == 0) return UsedAttachments{true, true};
  const auto* rendering = find_next<VkPipelineRenderingCreateInfo>(info.pNext);
  if (rendering == nullptr) return UsedAttachments{};
  const auto is_defined = [](VkFormat format) { return format != VK_FORMAT_UNDEFINED; };
  return UsedAttachments{
      std::ranges::any_of(std::span(rendering->pColorAttachmentFormats, rendering->colorAttachmentCount), is_defined),
      is_defined(rendering->depthAttachmentFormat) || is_defined(rendering->stencilAttachmentFormat)};
}

// Each `read` fills in the values of one struct, and holds those of its parts that are not dynamic.
class StateReader {
 public:
  explicit StateReader(const VkPipelineDynamicStateCreateInfo* dynamic) {
    for (uint32_t i = 0; dynamic != nullptr && i < dynamic->dynamicStateCount; ++i) {
      dynamic_.add(cmdbuf::parts_of(dynamic->pDynamicStates[i]));
    }
  }

  // A struct may be null when all its own members are dynamic. What its chain would have held is still static, and has
  // the values that leaving it out implies.
  template <class Info>
  void read_or_default(const Info* info, const Info& absent = {}) {
    if (status_) status_ = read(info != nullptr ? *info : absent);
  }

  // Sample shading is part of the fragment shader, and the rest of the struct is part of the output.
  void read_sample_shading(const VkPipelineMultisampleStateCreateInfo* info) {
    if (info == nullptr || info->sampleShadingEnable == VK_FALSE) return;
    state_.draw.min_sample_shading = info->minSampleShading;
    hold({StatePart::sample_shading});
  }

  void read_attachment_formats(const VkPipelineRenderingCreateInfo* given) {
    const VkPipelineRenderingCreateInfo info = given != nullptr ? *given : VkPipelineRenderingCreateInfo{};
    raster::DrawState& draw = state_.draw;
    draw.known_colors = 0;
    for (uint32_t i = 0; i < std::min(info.colorAttachmentCount, base::max_color_attachments); ++i)
      draw.known_colors |= (info.pColorAttachmentFormats[i] != VK_FORMAT_UNDEFINED ? 1U : 0U) << i;
    draw.knows_depth = info.depthAttachmentFormat != VK_FORMAT_UNDEFINED;
    draw.knows_stencil = info.stencilAttachmentFormat != VK_FORMAT_UNDEFINED;
    hold({StatePart::known_attachments});
  }

  void read_pipeline_extensions(const void* next) {
    hold(read_discard_rectangles(next, dynamic_, state_.draw));
    hold(read_shading_rate(next, state_.draw));
  }

  [[nodiscard]] bool is_static(StatePart part) const { return !dynamic_.has(part); }
  [[nodiscard]] const cmdbuf::PipelineState& state() const { return state_; }
  [[nodiscard]] const base::Status& status() const { return status_; }

 private:
  void hold(cmdbuf::StateParts parts) {
    cmdbuf::StateParts left_open = parts;
    left_open.keep(dynamic_);
    state_.dynamic.add(left_open);
    parts.remove(dynamic_);
    state_.parts.add(parts);
  }

  base::Status read(const VkPipelineVertexInputStateCreateInfo& info);
  base::Status read(const VkPipelineInputAssemblyStateCreateInfo& info);
  base::Status read(const VkPipelineTessellationStateCreateInfo& info);
  base::Status read(const VkPipelineRasterizationStateCreateInfo& info);
  base::Status read(const VkPipelineViewportStateCreateInfo& info);
  base::Status read(const VkPipelineDepthStencilStateCreateInfo& info);
  base::Status read(const VkPipelineMultisampleStateCreateInfo& info);
  base::Status read(const VkPipelineColorBlendStateCreateInfo& info);

  cmdbuf::StateParts dynamic_;
  cmdbuf::PipelineState state_;
  base::Status status_ = base::Done{};
};

base::Status StateReader::read(const VkPipelineVertexInputStateCreateInfo& info) {
  raster::VertexInput& input = state_.vertex_input;
  for (const auto& binding : std::span(info.pVertexBindingDescriptions, info.vertexBindingDescriptionCount)) {
    if (auto fits = check_limit("vertex bindings", binding.binding, 1, input.bindings.size()); !fits) return fits;
    input.bindings[binding.binding] = {binding.stride, binding.inputRate == VK_VERTEX_INPUT_RATE_INSTANCE};
  }
  for (const auto& attribute : std::span(info.pVertexAttributeDescriptions, info.vertexAttributeDescriptionCount)) {
    if (auto fits = check_limit("locations", attribute.location, 1, input.attributes.size()); !fits) return fits;
    if (auto fits = check_limit("vertex bindings", attribute.binding, 1, input.bindings.size()); !fits) return fits;
    input.attributes[attribute.location] = {attribute.format, attribute.binding, attribute.offset};
  }
  if (const auto* divisors = find_next<VkPipelineVertexInputDivisorStateCreateInfo>(info.pNext)) {
    for (const auto& divisor : std::span(divisors->pVertexBindingDivisors, divisors->vertexBindingDivisorCount)) {
      if (auto fits = check_limit("vertex bindings", divisor.binding, 1, input.bindings.size()); !fits) return fits;
      input.bindings[divisor.binding].divisor = divisor.divisor;
    }
  }
  hold({StatePart::vertex_input, StatePart::vertex_strides});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineInputAssemblyStateCreateInfo& info) {
  state_.draw.topology = info.topology;
  state_.draw.primitive_restart = info.primitiveRestartEnable != VK_FALSE;
  hold({StatePart::topology, StatePart::primitive_restart});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineTessellationStateCreateInfo& info) {
  state_.draw.patch_control_points = info.patchControlPoints;
  if (const auto* origin = find_next<VkPipelineTessellationDomainOriginStateCreateInfo>(info.pNext)) {
    state_.draw.domain_origin = origin->domainOrigin;
  }
  hold({StatePart::patch_control_points, StatePart::domain_origin});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineRasterizationStateCreateInfo& info) {
  raster::DrawState& draw = state_.draw;
  draw.rasterizer_discard = info.rasterizerDiscardEnable != VK_FALSE;
  draw.depth_clamp = info.depthClampEnable != VK_FALSE;
  draw.polygon_mode = info.polygonMode;
  draw.cull_mode = info.cullMode;
  draw.front_face = info.frontFace;
  draw.depth_bias = info.depthBiasEnable != VK_FALSE;
  draw.depth_bias_constant = info.depthBiasConstantFactor;
  draw.depth_bias_clamp = info.depthBiasClamp;
  draw.depth_bias_slope = info.depthBiasSlopeFactor;
  read_depth_bias_units(info.pNext, draw);
  draw.line_width = info.lineWidth;
  hold(read_rasterization_extensions(info.pNext, draw));
  using enum StatePart;
  hold({rasterizer_discard, depth_clamp, polygon_mode, cull_mode, front_face, depth_bias_enable, depth_bias,
        line_width});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineViewportStateCreateInfo& info) {
  const uint32_t count = std::max(info.viewportCount, info.scissorCount);
  if (auto fits = check_limit("viewports", 0, count, raster::max_viewports); !fits) return fits;
  state_.draw.viewport_count = std::max(info.viewportCount, 1U);
  if (is_static(StatePart::viewports) && info.pViewports != nullptr) {
    std::copy_n(info.pViewports, info.viewportCount, state_.draw.viewports.begin());
  }
  if (is_static(StatePart::scissors) && info.pScissors != nullptr) {
    std::copy_n(info.pScissors, info.scissorCount, state_.scissors.begin());
  }
  hold(read_viewport_extensions(info.pNext, dynamic_, state_.draw));
  hold({StatePart::viewport_count, StatePart::viewports, StatePart::scissors});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineDepthStencilStateCreateInfo& info) {
  raster::DrawState& draw = state_.draw;
  draw.depth_test = info.depthTestEnable != VK_FALSE;
  draw.depth_write = info.depthWriteEnable != VK_FALSE;
  draw.depth_compare = info.depthCompareOp;
  draw.depth_bounds_test = info.depthBoundsTestEnable != VK_FALSE;
  draw.min_depth_bound = info.minDepthBounds;
  draw.max_depth_bound = info.maxDepthBounds;
  draw.stencil_test = info.stencilTestEnable != VK_FALSE;
  draw.stencil = {info.front, info.back};
  using enum StatePart;
  hold({depth_test, depth_write, depth_compare, depth_bounds_test, depth_bounds, stencil_test, stencil_ops,
        stencil_compare_mask, stencil_write_mask, stencil_reference});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineMultisampleStateCreateInfo& info) {
  raster::DrawState& draw = state_.draw;
  draw.samples = info.rasterizationSamples;
  if (is_static(StatePart::sample_mask) && info.pSampleMask != nullptr) draw.sample_mask = info.pSampleMask[0];
  draw.alpha_to_coverage = info.alphaToCoverageEnable != VK_FALSE;
  draw.alpha_to_one = info.alphaToOneEnable != VK_FALSE;
  hold(read_multisample_extensions(info.pNext, dynamic_, draw));
  hold({StatePart::samples, StatePart::sample_mask, StatePart::alpha_to_coverage, StatePart::alpha_to_one});
  return base::Done{};
}

base::Status StateReader::read(const VkPipelineColorBlendStateCreateInfo& info) {
  using enum StatePart;
  raster::DrawState& draw = state_.draw;
  draw.logic_op_enable = info.logicOpEnable != VK_FALSE;
  draw.logic_op = info.logicOp;
  std::ranges::copy(info.blendConstants, draw.blend_constants.begin());
  if (is_static(blend_enable) || is_static(blend_equation) || is_static(color_write_mask)) {
    if (auto fits = check_limit("blend attachments", 0, info.attachmentCount, draw.blend.size()); !fits) return fits;
    for (uint32_t i = 0; info.pAttachments != nullptr && i < info.attachmentCount; ++i) {
      const VkPipelineColorBlendAttachmentState& given = info.pAttachments[i];
      draw.blend[i] = {given.blendEnable != VK_FALSE,
                       {given.srcColorBlendFactor, given.dstColorBlendFactor, given.colorBlendOp,
                        given.srcAlphaBlendFactor, given.dstAlphaBlendFactor, given.alphaBlendOp},
                       given.colorWriteMask};
    }
  }
  hold(read_blend_extensions(info.pNext, dynamic_, draw));
  hold({logic_op_enable, logic_op, blend_enable, blend_equation, blend_advanced, color_write_mask, blend_constants});
  return base::Done{};
}

bool always_discards(const cmdbuf::PipelineState& state) {
  return state.parts.has(StatePart::rasterizer_discard) && state.draw.rasterizer_discard;
}

}  // namespace

base::Result<LibraryParts> read_graphics_state(const VkGraphicsPipelineCreateInfo& info, LibraryParts parts,
                                               cmdbuf::PipelineState& state) {
  if (parts == 0) return parts;
  StateReader reader(info.pDynamicState);
  VkShaderStageFlags stages = 0;
  for (uint32_t i = 0; (parts & pre_rasterization_part) != 0 && i < info.stageCount; ++i)
    stages |= info.pStages[i].stage;
  if ((stages & VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT) != 0) reader.read_or_default(info.pTessellationState);
  if ((parts & vertex_input_part) != 0 && (stages & VK_SHADER_STAGE_MESH_BIT_EXT) == 0) {
    if (reader.is_static(StatePart::vertex_input)) reader.read_or_default(info.pVertexInputState);
    reader.read_or_default(info.pInputAssemblyState);
  }
  if ((parts & pre_rasterization_part) != 0) {
    reader.read_or_default(info.pRasterizationState, {.lineWidth = 1});
    reader.read_pipeline_extensions(info.pNext);
    if (!always_discards(reader.state())) reader.read_or_default(info.pViewportState);
  }

  constexpr LibraryParts fragment_parts = fragment_shader_part | fragment_output_part;
  if (always_discards(reader.state()) || always_discards(state)) parts &= ~fragment_parts;
  if ((parts & fragment_parts) != 0) {
    const base::Result<UsedAttachments> used = used_attachments(info, parts);
    if (!used) return used.error();
    reader.read_sample_shading(info.pMultisampleState);
    if ((parts & fragment_shader_part) != 0 && used->depth_stencil) reader.read_or_default(info.pDepthStencilState);
    if ((parts & fragment_output_part) != 0) {
      reader.read_or_default(info.pMultisampleState, {.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT});
      if (used->color) reader.read_or_default(info.pColorBlendState);
      if (info.renderPass == VK_NULL_HANDLE)
        reader.read_attachment_formats(find_next<VkPipelineRenderingCreateInfo>(info.pNext));
    }
  }

  if (!reader.status()) return reader.status().error();
  state.merge(reader.state());
  return parts;
}

}  // namespace tuff::icd

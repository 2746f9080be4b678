// One description of a draw's state, which a test can set dynamically or bake into a pipeline.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "tests/driver/harness/picture.h"
#include "tests/support/spirv.h"

namespace tuff::test {

struct Vertex {
  Vec4 position;
  Vec4 colour;
};
using Vertices = std::vector<Vertex>;

struct VertexBinding {
  uint32_t stride_bytes;
  VkVertexInputRate rate = VK_VERTEX_INPUT_RATE_VERTEX;
};

struct DrawState {
  // Binding numbers are places in this list.
  std::vector<VertexBinding> vertex_bindings{{sizeof(Vertex)}};
  std::vector<VkVertexInputAttributeDescription> attributes{
      {0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, position)},
      {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, colour)}};
  VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
  bool primitive_restart = false;
  uint32_t patch_size = 3;
  VkTessellationDomainOrigin domain_origin = VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT;

  VkViewport viewport{};
  VkRect2D scissor{};
  bool rasterizer_discard = false;
  VkCullModeFlags cull = VK_CULL_MODE_NONE;
  VkFrontFace front_face = VK_FRONT_FACE_COUNTER_CLOCKWISE;
  float depth_bias_slope = 0;

  VkSampleCountFlagBits samples = VK_SAMPLE_COUNT_1_BIT;
  VkSampleMask sample_mask = ~0U;
  bool alpha_to_coverage = false;

  std::optional<VkCompareOp> depth_test;
  bool depth_write = true;
  std::optional<VkStencilOpState> stencil_test;  // For both faces.

  struct Output {
    std::optional<VkColorBlendEquationEXT> blend;
    VkColorComponentFlags write_mask = 0xF;
  };
  std::vector<Output> outputs;
  Vec4 blend_constants{};
};

constexpr VkColorBlendEquationEXT additive{VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD,
                                           VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD};

// Calls every dynamic-state command that a draw with shader objects requires.
void set_dynamic_state(VkCommandBuffer commands, const DrawState& state);

using StageCode = std::vector<std::pair<VkShaderStageFlagBits, Spirv>>;

struct PipelineShape {
  std::string vertex_source;  // Either may be empty.
  std::string fragment_source;
  Bindings bindings;
  // Either the formats, for dynamic rendering, or a subpass.
  std::vector<VkFormat> colour_formats;
  VkFormat depth_format = VK_FORMAT_UNDEFINED;
  VkRenderPass render_pass = VK_NULL_HANDLE;
  uint32_t subpass = 0;
  std::vector<VkDynamicState> dynamic_states;
  StageCode other_code;
  const void* next = nullptr;
  uint32_t view_mask = 0;
  VkPipelineCreateFlags flags = 0;
  VkPipelineCache cache = VK_NULL_HANDLE;
  std::function<void(VkGraphicsPipelineCreateInfo&)> change;  // Has the last word.
};

VkPipelineShaderStageCreateInfo pipeline_stage(Gpu& gpu, VkShaderStageFlagBits stage, const Spirv& code);
VkPipelineShaderStageCreateInfo pipeline_stage(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source);
VkPipelineCache make_cache(Gpu& gpu, const std::vector<uint8_t>& data = {}, VkPipelineCacheCreateFlags flags = 0);
std::vector<uint8_t> data_of(const Gpu& gpu, VkPipelineCache cache);
VkPipeline make_pipeline(Gpu& gpu, const DrawState& state, const PipelineShape& shape);

}  // namespace tuff::test

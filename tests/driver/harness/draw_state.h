// The state that tests draw with, and pipelines from GLSL.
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

// It starts with a Vertex at binding 0.
struct DrawState : gfx::DrawState {
  DrawState() {
    vertex_bindings = {{sizeof(Vertex)}};
    attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, position)},
                  {1, 0, VK_FORMAT_R32G32B32A32_SFLOAT, offsetof(Vertex, colour)}};
  }
};

constexpr VkColorBlendEquationEXT additive{VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD,
                                           VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE, VK_BLEND_OP_ADD};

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

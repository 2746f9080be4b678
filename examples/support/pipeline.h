// Pipelines. An application that can do with shader objects too uses them through program.h.
#pragma once

#include <span>

#include "examples/support/bindings.h"
#include "examples/support/draw_state.h"

namespace gfx {

using Spirv = std::span<const uint32_t>;

// For dynamic rendering.
struct PipelineShape {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  VkPipelineLayout layout = VK_NULL_HANDLE;
  std::vector<VkFormat> color_formats;
  VkFormat depth_format = VK_FORMAT_UNDEFINED;
  VkFormat stencil_format = VK_FORMAT_UNDEFINED;
  std::vector<VkDynamicState> dynamic_states;
  VkPipelineCache cache = VK_NULL_HANDLE;
  std::function<void(VkGraphicsPipelineCreateInfo&, VkPipelineRenderingCreateInfo&)> change;  // Has the last word.
};

VkPipelineShaderStageCreateInfo make_stage(Device& device, VkShaderStageFlagBits stage, Spirv code);
VkPipeline make_graphics_pipeline(Device& device, const DrawState& state, const PipelineShape& shape);
VkPipeline make_compute_pipeline(Device& device, const Layout& layout, Spirv shader);

}  // namespace gfx

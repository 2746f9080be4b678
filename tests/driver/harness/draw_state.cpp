#include "tests/driver/harness/draw_state.h"

#include "examples/support/pipeline.h"
#include "tests/driver/harness/shaders.h"

namespace tuff::test {

VkPipelineShaderStageCreateInfo pipeline_stage(Gpu& gpu, VkShaderStageFlagBits stage, const std::string& source) {
  return pipeline_stage(gpu, stage, compile(stage, source));
}

VkPipelineShaderStageCreateInfo pipeline_stage(Gpu& gpu, VkShaderStageFlagBits stage, const Spirv& code) {
  return gfx::make_stage(gpu.owner(), stage, code);
}

VkPipelineCache make_cache(Gpu& gpu, const std::vector<uint8_t>& data, VkPipelineCacheCreateFlags flags) {
  return gpu.create(vkCreatePipelineCache, vkDestroyPipelineCache,
                    {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, flags, data.size(), data.data()});
}

std::vector<uint8_t> data_of(const Gpu& gpu, VkPipelineCache cache) {
  size_t size_bytes = 0;
  succeed(vkGetPipelineCacheData(gpu.device, cache, &size_bytes, nullptr));
  std::vector<uint8_t> data(size_bytes);
  succeed(vkGetPipelineCacheData(gpu.device, cache, &size_bytes, data.data()));
  return data;
}

VkPipeline make_pipeline(Gpu& gpu, const DrawState& state, const PipelineShape& shape) {
  std::vector<VkPipelineShaderStageCreateInfo> stages;
  if (!shape.fragment_source.empty())
    stages.push_back(pipeline_stage(gpu, VK_SHADER_STAGE_FRAGMENT_BIT, shape.fragment_source));
  if (!shape.vertex_source.empty())
    stages.push_back(pipeline_stage(gpu, VK_SHADER_STAGE_VERTEX_BIT, shape.vertex_source));
  for (const auto& [stage, code] : shape.other_code) stages.push_back(pipeline_stage(gpu, stage, code));
  const auto change = [&](VkGraphicsPipelineCreateInfo& info, VkPipelineRenderingCreateInfo& rendering) {
    (shape.render_pass == VK_NULL_HANDLE ? rendering.pNext : info.pNext) = shape.next;
    rendering.viewMask = shape.view_mask;
    info.flags = shape.flags;
    info.renderPass = shape.render_pass;
    info.subpass = shape.subpass;
    if (shape.change) shape.change(info);
  };
  const bool has_stencil = (aspects_of(shape.depth_format) & VK_IMAGE_ASPECT_STENCIL_BIT) != 0;
  return gfx::make_graphics_pipeline(
      gpu.owner(), state,
      {stages, shape.bindings.layout, shape.colour_formats, shape.depth_format,
       has_stencil ? shape.depth_format : VK_FORMAT_UNDEFINED, shape.dynamic_states, shape.cache, change});
}

}  // namespace tuff::test

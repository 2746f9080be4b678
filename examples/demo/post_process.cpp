#include "examples/demo/post_process.h"

// Compiled shaders.
#include "finish.comp.h"
#include "glow.comp.h"
#include "highlights.comp.h"

namespace demo {

PostProcess::PostProcess(gfx::Device& device, const gfx::Image& radiance, glm::vec2 sun_uv, bool smooth_edges)
    : constants_{sun_uv, smooth_edges ? VK_TRUE : VK_FALSE} {
  VkSampler sampler = gfx::make_sampler(device, gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
  // Each step sees the radiance and the step before it.
  const auto add_step = [&](gfx::Spirv shader, VkExtent2D extent, VkFormat format) {
    const gfx::Image target = gfx::make_image(
        device,
        {extent, format, VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT});
    const gfx::Image& previous = steps_.empty() ? radiance : steps_.back().target;
    const gfx::DescriptorSet set = gfx::make_set(
        device,
        {gfx::sampled_image(radiance, sampler), gfx::sampled_image(previous, sampler), gfx::storage_image(target)});
    const gfx::Layout layout(device, {set}, sizeof(Constants));
    steps_.push_back({target, set, layout, gfx::ComputeProgram(device, layout, shader)});
  };
  const VkExtent2D full = radiance.info.extent;
  const VkExtent2D quarter{full.width / 4, full.height / 4};
  add_step(highlights_comp, quarter, radiance_format);
  add_step(glow_comp, quarter, radiance_format);
  add_step(finish_comp, full, VK_FORMAT_R8G8B8A8_UNORM);
}

void PostProcess::record(VkCommandBuffer commands) const {
  constexpr uint32_t group_size = 8;
  for (const Step& step : steps_) {
    const VkExtent2D extent = step.target.info.extent;
    gfx::transition(commands, step.target, gfx::Use::none, gfx::Use::storage);
    step.program.bind(commands);
    step.layout.bind(commands, 0, step.set, VK_PIPELINE_BIND_POINT_COMPUTE);
    step.layout.push(commands, constants_);
    vkCmdDispatch(commands, (extent.width + group_size - 1) / group_size, (extent.height + group_size - 1) / group_size,
                  1);
    gfx::transition(commands, step.target, gfx::Use::storage, gfx::Use::sampled);
  }
}

gfx::Picture PostProcess::read_picture(gfx::Device& device) const {
  return gfx::read_picture(device, steps_.back().target, gfx::Use::sampled);
}

}  // namespace demo

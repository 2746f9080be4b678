#include "bench/screen_pass.h"

// Compiled shaders.
#include "screen.vert.h"
#include "show.frag.h"

namespace bench {
namespace {

gfx::DescriptorSet set_of_inputs(gfx::Device& device, const std::vector<gfx::Image>& inputs) {
  std::vector<gfx::Binding> bindings;
  for (const gfx::Image& image : inputs) {
    VkSamplerCreateInfo sampler = gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    sampler.mipmapMode = VK_SAMPLER_MIPMAP_MODE_NEAREST;
    if (image.info.format != hdr_format) sampler.minFilter = sampler.magFilter = VK_FILTER_NEAREST;
    bindings.push_back(gfx::sampled_image(image, gfx::make_sampler(device, sampler)));
  }
  return gfx::make_set(device, bindings);
}

}  // namespace

gfx::Image make_sampled_target(gfx::Device& device, VkExtent2D extent, VkFormat format) {
  const VkImageUsageFlags usage =
      format == gfx::depth_format ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
  return gfx::make_image(device, {extent, format, usage | VK_IMAGE_USAGE_SAMPLED_BIT});
}

ScreenPass::ScreenPass(gfx::Device& device, gfx::Spirv fragment_shader, const std::vector<gfx::Image>& inputs,
                       const gfx::Image& target, glm::vec2 parameter)
    : pass_{.color = target},
      set_(set_of_inputs(device, inputs)),
      layout_(device, {set_}, sizeof(parameter)),
      program_(device, layout_, pass_, {.vertex_shader = screen_vert, .fragment_shader = fragment_shader}),
      parameter_(parameter) {}

void ScreenPass::record(VkCommandBuffer commands) const {
  gfx::begin_pass(commands, pass_);
  program_.bind(commands);
  layout_.bind(commands, 0, set_);
  layout_.push(commands, parameter_);
  vkCmdDraw(commands, 3, 1, 0, 0);
  vkCmdEndRendering(commands);
  if ((pass_.color.info.usage & VK_IMAGE_USAGE_SAMPLED_BIT) != 0)
    gfx::transition(commands, pass_.color, gfx::Use::color_target, gfx::Use::sampled);
}

gfx::Picture show(gfx::Device& device, const gfx::Image& image, gfx::Use last_use, glm::vec2 range) {
  const gfx::Image target = gfx::make_color_target(device, image.info.extent);
  const ScreenPass pass(device, show_frag, {image}, target, range);
  device.run([&](VkCommandBuffer commands) {
    gfx::transition(commands, image, last_use, gfx::Use::sampled);
    pass.record(commands);
  });
  return gfx::read_picture(device, target, gfx::Use::color_target);
}

}  // namespace bench

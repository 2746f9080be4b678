// The yard as forward renderers draw it: with one texture, with compressed ones, and with a full material and shadows.
#include "bench/screen_pass.h"
#include "bench/textures.h"
#include "bench/yard.h"

// Compiled shaders.
#include "yard_layered.frag.h"
#include "yard_lit.frag.h"
#include "yard_physical.frag.h"

namespace bench {
namespace {

Frame yard_frame(gfx::Device& device, const gfx::Pass& pass, gfx::Spirv shader,
                 const std::vector<gfx::Binding>& bindings) {
  const gfx::DescriptorSet set = gfx::make_set(device, bindings);
  const gfx::Layout layout(device, {set}, sizeof(Transforms));
  const gfx::GraphicsProgram program(device, layout, pass, Yard::state(shader));
  return single_pass_frame(device, pass, [=, yard = Yard(device, 16)](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    yard.draw(commands, layout, Yard::camera());
  });
}

gfx::Pass plain_pass(gfx::Device& device, VkExtent2D extent) {
  return {.color = gfx::make_color_target(device, extent), .depth = gfx::make_depth_target(device, extent)};
}

Frame shadow_frame(gfx::Device& device, const gfx::Image& map, uint32_t detail) {
  const gfx::Pass pass{.depth = map};
  const gfx::Layout layout(device, {}, sizeof(Transforms));
  const gfx::GraphicsProgram program(device, layout, pass, Yard::state({}));
  Frame frame = single_pass_frame(device, pass, [=, yard = Yard(device, detail)](VkCommandBuffer commands) {
    program.bind(commands);
    yard.draw(commands, layout, Yard::sun());
  });
  frame.read_result = [&device, map] { return show(device, map, gfx::Use::depth_target, {0.5F, 0.9F}); };
  return frame;
}

}  // namespace

Frame create_scene(gfx::Device& device, VkExtent2D extent) {
  return yard_frame(device, plain_pass(device, extent), yard_lit_frag, {blotched_texture(device, 1)});
}

Frame create_multisampled_scene(gfx::Device& device, VkExtent2D extent) {
  const gfx::Pass pass{.color = gfx::make_image(device, {extent, VK_FORMAT_R8G8B8A8_UNORM,
                                                         VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, VK_SAMPLE_COUNT_4_BIT}),
                       .depth = gfx::make_depth_target(device, extent, VK_SAMPLE_COUNT_4_BIT),
                       .resolve = gfx::make_color_target(device, extent)};
  Frame frame = yard_frame(device, pass, yard_lit_frag, {blotched_texture(device, 1)});
  frame.read_result = [&device, pass] { return gfx::read_picture(device, pass.resolve, gfx::Use::color_target); };
  return frame;
}

Frame create_shadow_pass(gfx::Device& device, VkExtent2D extent) {
  return shadow_frame(device, make_sampled_target(device, extent, gfx::depth_format), 24);
}

Frame create_compressed_textures(gfx::Device& device, VkExtent2D extent) {
  VkSamplerCreateInfo anisotropic = gfx::trilinear();
  anisotropic.anisotropyEnable = VK_TRUE;
  anisotropic.maxAnisotropy = 8;
  VkSampler sampler = gfx::make_sampler(device, anisotropic);
  std::vector<gfx::Binding> textures;
  for (const VkFormat format : {VK_FORMAT_BC1_RGB_SRGB_BLOCK, VK_FORMAT_BC5_UNORM_BLOCK, VK_FORMAT_BC7_UNORM_BLOCK})
    textures.push_back(gfx::sampled_image(compressed_blotches(device, format, format), sampler));
  return yard_frame(device, plain_pass(device, extent), yard_layered_frag, textures);
}

Frame create_physical_shading(gfx::Device& device, VkExtent2D extent) {
  const gfx::Image shadows = make_sampled_target(device, {2048, 1024}, gfx::depth_format);
  device.run([&, frame = shadow_frame(device, shadows, 16)](VkCommandBuffer commands) {
    frame.record(commands);
    gfx::transition(commands, shadows, gfx::Use::depth_target, gfx::Use::sampled);
  });
  VkSamplerCreateInfo comparing = gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
  comparing.compareEnable = VK_TRUE;
  comparing.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
  const glm::mat4 sun = Yard::sun();

  const gfx::Pass pass{.color = make_sampled_target(device, extent), .depth = gfx::make_depth_target(device, extent)};
  Frame frame = yard_frame(
      device, pass, yard_physical_frag,
      {blotched_texture(device, 1, VK_FORMAT_R8G8B8A8_SRGB), blotched_texture(device, 3), blotched_texture(device, 5),
       blotched_texture(device, 7), blotched_texture(device, 9, VK_FORMAT_R8G8B8A8_SRGB),
       gfx::sampled_image(sky_cube(device), gfx::make_sampler(device)),
       gfx::sampled_image(shadows, gfx::make_sampler(device, comparing)),
       gfx::uniform_buffer(gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, sizeof(sun), &sun))});
  frame.read_result = [&device, pass] { return show(device, pass.color, gfx::Use::color_target); };
  return frame;
}

}  // namespace bench

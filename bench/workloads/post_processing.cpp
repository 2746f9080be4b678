// Bloom at two sizes, added to the picture, then tone mapping with sharpening. All but the last pass write RGBA16F.
#include "bench/screen_pass.h"
#include "bench/textures.h"

// Compiled shaders.
#include "post_add.frag.h"
#include "post_blur.frag.h"
#include "post_shrink.frag.h"
#include "post_tone.frag.h"
#include "show.frag.h"

namespace bench {

Frame create_post_processing(gfx::Device& device, VkExtent2D extent) {
  const gfx::Image source = make_sampled_target(device, extent);
  const ScreenPass paint(device, show_frag, {gfx::make_texture(device, blotches(1000, 1))}, source, {0.2F, 0.5F});
  device.run([&](VkCommandBuffer commands) { paint.record(commands); });

  std::vector<ScreenPass> passes;
  const auto add_pass = [&](gfx::Spirv shader, const std::vector<gfx::Image>& inputs, uint32_t shrink,
                            glm::vec2 parameter) {
    const gfx::Image target =
        make_sampled_target(device, {(extent.width + shrink - 1) / shrink, (extent.height + shrink - 1) / shrink});
    passes.emplace_back(device, shader, inputs, target, parameter);
    return target;
  };
  std::vector<gfx::Image> layers{source};
  for (const uint32_t shrink : {2, 4}) {
    const gfx::Image bright = add_pass(post_shrink_frag, {layers.back()}, shrink, {shrink == 2 ? 1.2F : 0, 0});
    layers.push_back(add_pass(post_blur_frag, {add_pass(post_blur_frag, {bright}, shrink, {1, 0})}, shrink, {0, 1}));
  }
  const gfx::Image sum = add_pass(post_add_frag, layers, 1, {0.6F, 0.9F});
  const gfx::Image target = gfx::make_color_target(device, extent);
  passes.emplace_back(device, post_tone_frag, std::vector{sum}, target, glm::vec2(0.4F, 0.2F));

  const auto record = [passes](VkCommandBuffer commands) {
    for (const ScreenPass& pass : passes) pass.record(commands);
  };
  return {record, [&device, target] { return gfx::read_picture(device, target, gfx::Use::color_target); }};
}

}  // namespace bench

// Layers that cover the screen, as a compositor or a 2D game draws them: sampling, blending and memory traffic.
#include <cmath>

#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "layer.vert.h"
#include "tinted_texture.frag.h"

namespace bench {

Frame create_blended_fill(gfx::Device& device, VkExtent2D extent) {
  struct Layer {
    glm::vec4 tint;
    glm::vec2 u_axis;
    glm::vec2 v_axis;
  };
  constexpr uint32_t texture_size = 512;
  const gfx::Picture blotches = gfx::paint(texture_size, [](glm::vec2 uv) {
    const float detail = gfx::tiling_noise(uv, {32, 32}, 1, 1);
    return glm::vec4(0.7F + detail, 0.7F, 0.7F - detail, 0.4F + gfx::tiling_noise(uv, {8, 8}, 2, 1));
  });
  const gfx::DescriptorSet set =
      gfx::make_set(device, {gfx::sampled_image(gfx::make_texture(device, blotches), gfx::make_sampler(device))});

  const gfx::Pass pass{.color = gfx::make_color_target(device, extent)};
  const gfx::Layout layout(device, {set}, sizeof(Layer));
  const gfx::GraphicsProgram program(
      device, layout, pass,
      {.vertex_shader = layer_vert, .fragment_shader = tinted_texture_frag, .blend = gfx::Blend::alpha});

  // The first layer is upright. They run from magnified twice to minified nearly three times.
  std::vector<Layer> layers;
  for (int index = 0; index < 8; ++index) {
    const float angle = 0.45F * static_cast<float>(index);
    const float texels_per_pixel = 0.5F * std::pow(1.28F, static_cast<float>(index));
    const glm::vec2 scale = glm::vec2(extent.width, extent.height) * (0.5F * texels_per_pixel / texture_size);
    const glm::vec3 color(gfx::hash(index, 0), gfx::hash(index, 1), gfx::hash(index, 2));
    layers.push_back({glm::vec4(0.3F + 0.7F * color, 0.6F), glm::vec2(std::cos(angle), std::sin(angle)) * scale,
                      glm::vec2(-std::sin(angle), std::cos(angle)) * scale});
  }

  return single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    for (const Layer& layer : layers) {
      layout.push(commands, layer);
      vkCmdDraw(commands, 6, 1, 0, 0);
    }
  });
}

}  // namespace bench

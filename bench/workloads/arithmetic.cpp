// A forward renderer's light loop over every pixel, with no texture: the quality of the compiled code decides.
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "full_screen.vert.h"
#include "many_lights.frag.h"

namespace bench {

Frame create_arithmetic(gfx::Device& device, VkExtent2D extent) {
  struct Light {
    glm::vec4 position;
    glm::vec4 color;
  };
  struct Lights {
    std::array<Light, 32> lights{};
    int32_t count = 12;
  } block;
  for (int index = 0; index < block.count; ++index) {
    const auto random = [index](int salt) { return gfx::hash(index, salt, 7); };
    const glm::vec2 place = (glm::vec2(index % 4, index / 4) - glm::vec2(1.5F, 1)) * 0.8F;
    block.lights.at(index) = {{place, 0.3F + (0.3F * random(0)), 1}, {random(1), random(2), random(3), 0}};
  }
  const gfx::Buffer buffer = gfx::make_buffer(device, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT, sizeof(block), &block);
  const gfx::DescriptorSet set = gfx::make_set(device, {gfx::uniform_buffer(buffer)});

  const gfx::Pass pass{.color = gfx::make_color_target(device, extent)};
  const gfx::Layout layout(device, {set});
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = full_screen_vert, .fragment_shader = many_lights_frag});

  return single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
}

}  // namespace bench

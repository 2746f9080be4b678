// Soft, textured, instanced sprites of 8 to 48 pixels, blended into RGBA16F.
#include "bench/screen_pass.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "particle.vert.h"
#include "tinted_texture.frag.h"

namespace bench {

Frame create_particles(gfx::Device& device, VkExtent2D extent) {
  struct Particle {
    glm::vec2 centre, axis;
    glm::vec4 tint;
  };
  constexpr int count = 20'000;
  std::vector<Particle> particles;
  for (int index = 0; index < count; ++index) {
    const auto random = [index](int salt) { return gfx::hash(index, salt, 5); };
    const float angle = gfx::full_turn * random(4);
    particles.push_back({glm::vec2(random(0) + random(1), random(2) + random(3)) - 1.0F,
                         glm::vec2(std::cos(angle), std::sin(angle)) * ((8 + (40 * random(5) * random(6))) / 1080),
                         {random(7), 0.6F * random(8), random(9), 0.7F}});
  }
  const gfx::Picture puff = gfx::paint(64, [](glm::vec2 uv) {
    const float density = 1 - glm::smoothstep(0.1F, 0.5F, glm::distance(uv, glm::vec2(0.5F)));
    return glm::vec4(glm::vec3(0.9F + (0.1F * gfx::tiling_noise(uv, {4, 4}, 1, 1))), density);
  });
  const gfx::DescriptorSet set = gfx::make_set(
      device, {gfx::sampled_image(gfx::make_texture(device, puff),
                                  gfx::make_sampler(device, gfx::trilinear(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE))),
               gfx::storage_buffer(gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, particles))});
  const gfx::Pass pass{.color = make_sampled_target(device, extent)};
  const gfx::Layout layout(device, {set});
  const gfx::GraphicsProgram program(
      device, layout, pass,
      {.vertex_shader = particle_vert, .fragment_shader = tinted_texture_frag, .blend = gfx::Blend::alpha});

  Frame frame = single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    vkCmdDraw(commands, 6, count, 0, 0);
  });
  frame.read_result = [&device, pass] { return show(device, pass.color, gfx::Use::color_target); };
  return frame;
}

}  // namespace bench

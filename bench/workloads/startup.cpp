// The least that a real program does before its first frame: a device, a texture, a mesh, two shaders and a draw.
#include "bench/mesh.h"
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "mesh.vert.h"
#include "mesh_textured.frag.h"

namespace bench {

Frame create_startup(gfx::Device& device, VkExtent2D extent) {
  const gfx::Picture tartan = gfx::paint(64, [](glm::vec2 uv) {
    const glm::vec2 stripes = glm::abs(uv * 2.0F - 1.0F);
    return glm::vec4(stripes.x, 0.3F + (0.5F * stripes.x * stripes.y), stripes.y, 1);
  });
  const gfx::DescriptorSet set =
      gfx::make_set(device, {gfx::sampled_image(gfx::make_texture(device, tartan), gfx::make_sampler(device))});

  const glm::mat4 to_world = glm::rotate(glm::translate(glm::mat4(1), {0, 0, -3}), 0.9F, {-1, 0.4F, 0});
  const std::array<glm::mat4, 2> transforms{gfx::perspective(45, 1, 1, 10) * to_world, to_world};

  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent)};
  const gfx::Layout layout(device, {set}, sizeof(transforms));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = mesh_vert,
                                      .fragment_shader = mesh_textured_frag,
                                      .vertices = Mesh::vertex_layout(),
                                      .cull = VK_CULL_MODE_BACK_BIT});
  const Mesh torus(device, 32, 16);

  return single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    layout.push(commands, transforms);
    torus.draw(commands);
  });
}

}  // namespace bench

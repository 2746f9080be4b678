// Dense meshes seen from afar: vertex fetch, vertex shading, culling, set-up and nearly empty quads.
#include "bench/torus.h"
#include "bench/workload.h"
#include "examples/support/procedural.h"

// Compiled shaders.
#include "mesh.vert.h"
#include "mesh_plain.frag.h"

namespace bench {

Frame create_tiny_triangles(gfx::Device& device, VkExtent2D extent) {
  struct Transforms {
    glm::mat4 to_clip;
    glm::mat4 to_world;
  };
  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent)};
  const gfx::Layout layout(device, {}, sizeof(Transforms));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = mesh_vert,
                                      .fragment_shader = mesh_plain_frag,
                                      .vertices = Torus::vertex_layout(),
                                      .cull = VK_CULL_MODE_BACK_BIT});
  const Torus torus(device, 256, 64);

  // 32 objects of 32,768 triangles each.
  const glm::mat4 projection = gfx::perspective(30, 16.0F / 9.0F, 1, 50);
  std::vector<Transforms> objects;
  for (int row = 0; row < 4; ++row) {
    for (int column = 0; column < 8; ++column) {
      const glm::vec3 place((glm::vec2(column, row) - glm::vec2(3.5F, 1.5F)) * 2.2F, -20);
      const glm::vec3 axis(gfx::hash(column, row, 1) - 0.5F, gfx::hash(column, row, 2) - 0.5F, 0.1F);
      const glm::mat4 to_world = glm::rotate(glm::translate(glm::mat4(1), place), 1.3F * gfx::hash(column, row), axis);
      objects.push_back({projection * to_world, to_world});
    }
  }

  return single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    for (const Transforms& object : objects) {
      layout.push(commands, object);
      torus.draw(commands);
    }
  });
}

}  // namespace bench

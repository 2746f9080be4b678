// Dense meshes seen from afar: vertex fetch, vertex shading, culling, set-up and nearly empty quads.
#include "bench/mesh.h"
#include "bench/workload.h"

// Compiled shaders.
#include "mesh.vert.h"
#include "mesh_plain.frag.h"

namespace bench {

namespace {

Frame wall_of_tori(gfx::Device& device, VkExtent2D extent, uint32_t rings, uint32_t sides) {
  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent)};
  const gfx::Layout layout(device, {}, sizeof(Transforms));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = mesh_vert,
                                      .fragment_shader = mesh_plain_frag,
                                      .vertices = Mesh::vertex_layout(),
                                      .cull = VK_CULL_MODE_BACK_BIT});
  const Mesh torus(device, rings, sides);

  return single_pass_frame(device, pass, [=, objects = wall_of_objects()](VkCommandBuffer commands) {
    program.bind(commands);
    for (const Transforms& object : objects) {
      layout.push(commands, object);
      torus.draw(commands);
    }
  });
}

}  // namespace

// 32 objects of 32,768 triangles each.
Frame create_tiny_triangles(gfx::Device& device, VkExtent2D extent) { return wall_of_tori(device, extent, 256, 64); }

Frame create_more_triangles(gfx::Device& device, VkExtent2D extent) { return wall_of_tori(device, extent, 640, 256); }

}  // namespace bench

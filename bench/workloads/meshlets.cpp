// Meshes as an engine stores them for mesh shaders: meshlets with their own vertex lists, packed triangles and cones.
#include "bench/mesh.h"
#include "bench/workload.h"

// Compiled shaders.
#include "mesh_plain.frag.h"
#include "meshlet.mesh.h"
#include "meshlet.task.h"

namespace bench {
namespace {

constexpr uint32_t squares = 7;  // Along each side of a meshlet.
constexpr uint32_t rings = 32 * squares;
constexpr uint32_t sides = 10 * squares;
constexpr uint32_t meshlets_per_task = 32;

// As in meshlet.glsl.
struct Meshlet {
  glm::vec3 normal;
  uint32_t triangle_count;
  glm::vec3 centre;
  uint32_t vertex_count;
  std::array<uint32_t, 64> vertices;
  std::array<uint32_t, 100> triangles;
};

Meshlet make_meshlet(uint32_t first_ring, uint32_t first_side) {
  const MeshVertex middle =
      torus_vertex((glm::vec2(first_ring, first_side) + squares / 2.0F) / glm::vec2(rings, sides));
  Meshlet meshlet{.normal = middle.normal, .centre = middle.position};
  for (uint32_t ring = 0; ring <= squares; ++ring) {
    for (uint32_t side = 0; side <= squares; ++side) {
      const uint32_t here = meshlet.vertex_count++;
      const uint32_t next = here + squares + 1;
      meshlet.vertices[here] = (first_ring + ring) * (sides + 1) + first_side + side;
      if (ring == squares || side == squares) continue;
      meshlet.triangles[meshlet.triangle_count++] = here | next << 8 | (here + 1) << 16;
      meshlet.triangles[meshlet.triangle_count++] = (here + 1) | next << 8 | (next + 1) << 16;
    }
  }
  return meshlet;
}

}  // namespace

Frame create_meshlets(gfx::Device& device, VkExtent2D extent) {
  std::vector<Meshlet> meshlets;
  for (uint32_t ring = 0; ring < rings; ring += squares) {
    for (uint32_t side = 0; side < sides; side += squares) meshlets.push_back(make_meshlet(ring, side));
  }
  const auto task_count = static_cast<uint32_t>(meshlets.size() / meshlets_per_task);
  const gfx::DescriptorSet set = gfx::make_set(
      device, {gfx::storage_buffer(gfx::make_buffer(device, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, meshlets)),
               gfx::storage_buffer(Mesh(device, rings, sides).vertices())});

  const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                       .depth = gfx::make_depth_target(device, extent)};
  const gfx::Layout layout(device, {set}, sizeof(Transforms));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.task_shader = meshlet_task,
                                      .mesh_shader = meshlet_mesh,
                                      .fragment_shader = mesh_plain_frag,
                                      .cull = VK_CULL_MODE_BACK_BIT});
  return single_pass_frame(device, pass, [=, objects = wall_of_objects()](VkCommandBuffer commands) {
    program.bind(commands);
    layout.bind(commands, 0, set);
    for (const Transforms& object : objects) {
      layout.push(commands, object);
      vkCmdDrawMeshTasksEXT(commands, task_count, 1, 1);
    }
  });
}

}  // namespace bench

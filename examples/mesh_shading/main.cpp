// Draws a knot into mesh_shading.png with no vertex or index buffer. Each meshlet has its own tint.
#include "examples/support/program.h"
#include "examples/support/still.h"

// Compiled shaders.
#include "knot.frag.h"
#include "knot.mesh.h"
#include "knot.task.h"

int main() {
  return gfx::run_example("mesh_shading", [] {
    constexpr VkExtent2D extent{800, 800};
    constexpr uint32_t task_count = 96 * 4 / 32;  // See knot.glsl.
    gfx::Device device({.feature = gfx::Feature::mesh_shaders});
    const gfx::Pass pass{.color = gfx::make_color_target(device, extent),
                         .depth = gfx::make_depth_target(device, extent)};
    const gfx::Layout layout(device, {});
    const gfx::GraphicsProgram program(
        device, layout, pass, {.task_shader = knot_task, .mesh_shader = knot_mesh, .fragment_shader = knot_frag});
    gfx::save_still(device, pass, "mesh_shading.png", [&](VkCommandBuffer commands) {
      program.bind(commands);
      vkCmdDrawMeshTasksEXT(commands, task_count, 1, 1);
    });
  });
}

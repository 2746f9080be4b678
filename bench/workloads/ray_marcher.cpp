// Sphere tracing: neighbouring pixels leave the loops at different times, so the handling of divergence decides.
#include "bench/workload.h"

// Compiled shaders.
#include "full_screen.vert.h"
#include "ray_marcher.frag.h"

namespace bench {

Frame create_ray_marcher(gfx::Device& device, VkExtent2D extent) {
  const gfx::Pass pass{.color = gfx::make_color_target(device, extent)};
  const gfx::GraphicsProgram program(device, gfx::Layout(device, {}), pass,
                                     {.vertex_shader = full_screen_vert, .fragment_shader = ray_marcher_frag});

  return single_pass_frame(device, pass, [=](VkCommandBuffer commands) {
    program.bind(commands);
    vkCmdDraw(commands, 3, 1, 0, 0);
  });
}

}  // namespace bench

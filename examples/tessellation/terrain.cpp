#include "examples/tessellation/terrain.h"

#include "examples/support/maths.h"

// Compiled shaders.
#include "terrain.frag.h"
#include "terrain.tesc.h"
#include "terrain.tese.h"
#include "terrain.vert.h"

namespace terrain {

gfx::Pass make_pass(gfx::Device& device, VkExtent2D extent) {
  return {.color = gfx::make_color_target(device, extent),
          .depth = gfx::make_depth_target(device, extent),
          .clear_color = {{0.7F, 0.8F, 0.9F, 1}}};
}

std::function<void(VkCommandBuffer)> prepare(gfx::Device& device, const gfx::Pass& pass) {
  struct View {
    glm::mat4 to_clip;
    glm::vec3 eye;
    float detail;
  };
  constexpr uint32_t patches_across = 48;
  const auto width = static_cast<float>(pass.color.info.extent.width);
  const auto height = static_cast<float>(pass.color.info.extent.height);
  const glm::vec3 eye(0, 5, 2);
  const View view{gfx::perspective(45, width / height, 0.5F, 60) * glm::lookAt(eye, {0, 0, -14}, {0, 1, 0}), eye,
                  height / 2.7F};

  const gfx::Layout layout(device, {}, sizeof(View));
  const gfx::GraphicsProgram program(device, layout, pass,
                                     {.vertex_shader = terrain_vert,
                                      .control_shader = terrain_tesc,
                                      .evaluation_shader = terrain_tese,
                                      .fragment_shader = terrain_frag});
  return [=](VkCommandBuffer commands) {
    program.bind(commands);
    layout.push(commands, view);
    // A row at a time, because lavapipe loses the end of a draw that makes many vertices.
    for (uint32_t row = 0; row < patches_across; ++row)
      vkCmdDraw(commands, 4 * patches_across, 1, 4 * patches_across * row, 0);
  };
}

}  // namespace terrain

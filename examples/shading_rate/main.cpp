// Draws the same rings three times into shading_rate.png, with fragments of 1 x 1, 2 x 2 and 4 x 4 pixels.
#include <stdexcept>

#include "examples/support/program.h"
#include "examples/support/still.h"

// Compiled shaders.
#include "rings.frag.h"
#include "rings.vert.h"

int main() {
  return gfx::run_example("shading_rate", [] {
    constexpr uint32_t panel = 256;
    gfx::Device device({.feature = gfx::Feature::shading_rates});
    if (!device.uses_shader_objects()) throw std::runtime_error(device.name() + " lacks shader objects");
    const gfx::Pass pass{.color = gfx::make_color_target(device, {3 * panel, panel})};
    const gfx::Layout layout(device, {});
    const gfx::GraphicsProgram program(device, layout, pass,
                                       {.vertex_shader = rings_vert, .fragment_shader = rings_frag});

    gfx::save_still(device, pass, "shading_rate.png", [&](VkCommandBuffer commands) {
      program.bind(commands);
      for (uint32_t step = 0; step < 3; ++step) {
        const VkRect2D scissor{{static_cast<int32_t>(step * panel), 0}, {panel, panel}};
        const VkExtent2D fragment_size{1U << step, 1U << step};
        // Neither the primitive nor an attachment changes the rate.
        constexpr std::array combiners{VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR,
                                       VK_FRAGMENT_SHADING_RATE_COMBINER_OP_KEEP_KHR};
        vkCmdSetScissorWithCount(commands, 1, &scissor);
        vkCmdSetFragmentShadingRateKHR(commands, &fragment_size, combiners.data());
        vkCmdDraw(commands, 3, 1, 0, 0);
      }
    });
  });
}

#include "bench/workload.h"

#include <utility>

namespace bench {

Frame single_pass_frame(gfx::Device& device, const gfx::Pass& pass, std::function<void(VkCommandBuffer)> draw) {
  return {[pass, draw = std::move(draw)](VkCommandBuffer commands) {
            gfx::begin_pass(commands, pass);
            draw(commands);
            vkCmdEndRendering(commands);
          },
          [&device, pass] { return gfx::read_picture(device, pass.color, gfx::Use::color_target); }};
}

}  // namespace bench

#include "examples/support/still.h"

#include <cstdio>

namespace gfx {

void save_still(Device& device, const Pass& pass, const std::string& path,
                const std::function<void(VkCommandBuffer)>& draw) {
  device.run([&](VkCommandBuffer commands) {
    begin_pass(commands, pass);
    draw(commands);
    vkCmdEndRendering(commands);
  });
  save_picture(read_picture(device, pass.color, Use::color_target), path);
  std::printf("Wrote %s with %s\n", path.c_str(), device.name().c_str());
}

int run_example(const char* program, const std::function<void()>& body) {
  try {
    body();
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s: %s\n", program, error.what());
    return 1;
  }
}

}  // namespace gfx

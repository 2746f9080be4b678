// The demo's whole frame: a shadow pass, a reflection, textured and blended geometry, and three compute passes.
#include <memory>

#include "bench/workload.h"
#include "examples/demo/coast/coast.h"
#include "examples/demo/renderer.h"

namespace bench {
namespace {

Frame coast_frame(gfx::Device& device, VkExtent2D extent, VkSampleCountFlagBits samples) {
  const auto renderer = std::make_shared<demo::Renderer>(device, demo::generate_coast(), extent, samples);
  return {[renderer](VkCommandBuffer commands) { renderer->record(commands); },
          [renderer, &device] { return renderer->read_picture(device); }};
}

}  // namespace

Frame create_demo(gfx::Device& device, VkExtent2D extent) { return coast_frame(device, extent, VK_SAMPLE_COUNT_1_BIT); }

Frame create_multisampled_demo(gfx::Device& device, VkExtent2D extent) {
  return coast_frame(device, extent, VK_SAMPLE_COUNT_4_BIT);
}

}  // namespace bench

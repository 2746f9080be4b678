// A pass that runs one fragment shader over a whole image, reading others.
#pragma once

#include "bench/workload.h"
#include "examples/support/maths.h"

namespace bench {

constexpr VkFormat hdr_format = VK_FORMAT_R16G16B16A16_SFLOAT;

// An attachment that later passes sample.
gfx::Image make_sampled_target(gfx::Device& device, VkExtent2D extent, VkFormat format = hdr_format);

class ScreenPass {
 public:
  // The inputs are filtered linearly if they are of hdr_format, and are in Use::sampled when the pass runs.
  ScreenPass(gfx::Device& device, gfx::Spirv fragment_shader, const std::vector<gfx::Image>& inputs,
             const gfx::Image& target, glm::vec2 parameter = {});

  // Leaves the target in Use::sampled if it can be sampled.
  void record(VkCommandBuffer commands) const;

 private:
  gfx::Pass pass_;
  gfx::DescriptorSet set_;
  gfx::Layout layout_;
  gfx::GraphicsProgram program_;
  glm::vec2 parameter_;
};

// A picture of an image of any format, which is in `last_use`. Values from `range.x` to `range.y` fill the 8 bits.
gfx::Picture show(gfx::Device& device, const gfx::Image& image, gfx::Use last_use, glm::vec2 range = {0, 1});

}  // namespace bench

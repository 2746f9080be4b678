// Dynamic rendering into freshly cleared attachments, with the viewport and scissor set to cover them.
#pragma once

#include "examples/support/resources.h"

namespace gfx {

// Any image may be left out. The multisampled colour and an unsampled depth image are not kept after the pass.
struct Pass {
  Image color;
  Image depth;
  Image resolve;  // Where multisampled colour ends up.
  VkClearColorValue clear_color{};
  float clear_depth = 1.0F;
  std::vector<Image> more_colors;  // Attachments 1 and up.
};

inline VkSampleCountFlagBits sample_count(const Pass& pass) {
  return (pass.color.handle != VK_NULL_HANDLE ? pass.color : pass.depth).info.samples;
}

// Leaves the images in Use::color_target and Use::depth_target. End it with vkCmdEndRendering.
void begin_pass(VkCommandBuffer commands, const Pass& pass);

}  // namespace gfx

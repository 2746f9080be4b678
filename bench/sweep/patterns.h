// One smooth pattern in any of the sweep's formats and view types, so that every driver draws much the same picture.
#pragma once

#include "examples/support/maths.h"
#include "examples/support/resources.h"

namespace bench {

struct Pattern {
  VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
  VkImageViewType type = VK_IMAGE_VIEW_TYPE_2D;
  uint32_t size = 512;  // Compressed patterns are 2D, and have a size of their own.
  bool has_levels = false;
};

void append_texel(std::vector<uint8_t>& bytes, VkFormat format, glm::vec4 color);

// The result is ready for Use::sampled.
gfx::Image make_pattern(gfx::Device& device, const Pattern& pattern, VkImageUsageFlags more_usage = 0);

}  // namespace bench

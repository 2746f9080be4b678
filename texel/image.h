// Where an image's texels lie in memory. Elements lie in rows; planes, aspects, samples and 3D slices lie apart.
#pragma once

#include <cstddef>

#include "texel/format.h"

namespace tuff::texel {

struct ImageDescription {
  VkImageType type = VK_IMAGE_TYPE_2D;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkExtent3D extent{1, 1, 1};
  uint32_t levels = 1;
  uint32_t layers = 1;
  uint32_t samples = 1;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  VkImageCreateFlags flags = 0;
};

// One level of one aspect, in memory. Its width and height may both be rounded up to a multiple of four without
// leaving it, so the rasteriser reads and writes whole 4 x 4 blocks. A null surface has no texels.
struct Surface {
  std::byte* texels = nullptr;
  const FormatInfo* format = nullptr;
  uint32_t width = 0;  // In elements.
  uint32_t height = 0;
  uint32_t layers = 0;  // Array layers or 3D slices.
  uint32_t samples = 1;
  uint32_t row_pitch_bytes = 0;
  uint64_t layer_pitch_bytes = 0;
  uint64_t sample_pitch_bytes = 0;
};

class Image {
 public:
  explicit Image(const ImageDescription& description);

  [[nodiscard]] const ImageDescription& description() const { return description_; }

  // `plane` counts only in a disjoint image, whose planes are sized and bound one by one.
  [[nodiscard]] uint64_t size_bytes(uint32_t plane = 0) const;
  void bind(std::byte* memory, uint32_t plane = 0);

  [[nodiscard]] VkSubresourceLayout layout(VkImageAspectFlagBits aspect, uint32_t level, uint32_t layer) const;
  [[nodiscard]] Surface surface(VkImageAspectFlagBits aspect, uint32_t level) const;

 private:
  ImageDescription description_;
};

inline constexpr uint32_t image_alignment_bytes = 64;

}  // namespace tuff::texel

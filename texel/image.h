// Where an image's texels lie in memory. Elements lie in rows; planes, aspects, samples and 3D slices lie apart.
#pragma once

#include <cstddef>
#include <span>

#include "texel/format.h"

namespace tuff::texel {

class SparseImage;

struct ImageDescription {
  VkImageType type = VK_IMAGE_TYPE_2D;
  VkFormat format = VK_FORMAT_UNDEFINED;
  VkExtent3D extent{1, 1, 1};
  uint32_t levels = 1;
  uint32_t layers = 1;
  uint32_t samples = 1;
  VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL;
  VkImageCreateFlags flags = 0;
  bool memory_has_tail = false;  // Whatever it is bound to is followed by image_tail_bytes that can be read.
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
  const SparseImage* sparse = nullptr;  // If set, `texels` only stands in for the memory: see for_each_piece.

  [[nodiscard]] std::byte* element(uint32_t x, uint32_t y, uint32_t layer, uint32_t sample = 0) const {
    return texels + layer * layer_pitch_bytes + sample * sample_pitch_bytes + uint64_t{y} * row_pitch_bytes +
           uint64_t{x} * format->element_bytes;
  }
};

class Image {
 public:
  explicit Image(const ImageDescription& description);  // The format is one that find_format knows.

  [[nodiscard]] const ImageDescription& description() const { return description_; }

  // `plane` counts only in a disjoint image, whose planes are sized and bound one by one.
  [[nodiscard]] uint64_t size_bytes(uint32_t plane = 0) const;
  void bind(std::byte* memory, uint32_t plane = 0);
  void bind(const SparseImage& sparse);
  [[nodiscard]] bool needs_tail_after(uint32_t plane) const { return is_packed(last_part(plane)); }
  [[nodiscard]] const SparseImage* sparse() const { return sparse_; }
  // From the start of the lowest plane to the end of the highest. Empty until it is bound.
  [[nodiscard]] std::span<const std::byte> memory() const;

  [[nodiscard]] VkSubresourceLayout layout(VkImageAspectFlagBits aspect, uint32_t level, uint32_t layer) const;
  [[nodiscard]] Surface surface(VkImageAspectFlagBits aspect, uint32_t level) const;
  [[nodiscard]] VkExtent3D extent_texels(VkImageAspectFlagBits aspect, uint32_t level) const;

 private:
  // A plane, or the depth or the stencil. Its levels follow each other.
  struct Part {
    const FormatInfo* format = nullptr;
    VkExtent3D extent{};
    uint64_t offset_bytes = 0;  // From the start of its binding.
    uint64_t size_bytes = 0;
    std::byte* binding = nullptr;
  };

  [[nodiscard]] bool is_disjoint() const;
  [[nodiscard]] bool is_packed(const Part& part) const;
  [[nodiscard]] const Part& part(VkImageAspectFlagBits aspect) const;
  [[nodiscard]] const Part& last_part(uint32_t plane) const;
  [[nodiscard]] Surface unbound_surface(const Part& part, uint32_t level) const;
  [[nodiscard]] uint64_t level_offset_bytes(const Part& part, uint32_t level) const;

  ImageDescription description_;
  std::array<Part, 3> parts_{};
  uint32_t part_count_ = 0;
  const SparseImage* sparse_ = nullptr;
};

inline constexpr uint32_t image_alignment_bytes = 64;
// A load may reach this far past an element. Each plane ends with room for that, unless it is packed.
inline constexpr uint32_t image_tail_bytes = 64;

}  // namespace tuff::texel

// Images that may be partly resident. Their texels lie in Vulkan's standard blocks of 64 KiB, each in rows of its own,
// and a table gives each block's memory. No other image takes any of these steps.
#pragma once

#include <algorithm>
#include <optional>

#include "base/abi/image_abi.h"
#include "base/platform/pages.h"
#include "texel/image.h"

namespace tuff::texel {

// In elements. Nothing for an image that cannot be partly resident.
std::optional<VkExtent3D> sparse_block_shape(const FormatInfo& format, VkImageType type);

// Each layer is its levels, one after another. A level of the mip tail is cut into smaller boxes than blocks, whose
// sizes are powers of two, so that none lies across the end of a block. A brick is either.
class SparseLayout {
 public:
  explicit SparseLayout(const ImageDescription& description);  // It has a block shape.

  [[nodiscard]] VkExtent3D block_texels() const { return block_texels_; }
  [[nodiscard]] uint32_t first_tail_level() const { return first_tail_level_; }
  [[nodiscard]] uint64_t tail_offset_bytes() const { return tail_offset_bytes_; }
  [[nodiscard]] uint64_t layer_pitch_bytes() const { return layer_pitch_bytes_; }
  [[nodiscard]] uint64_t size_bytes() const { return layer_pitch_bytes_ * layers_; }

  // Of an element inside the level. A slice is a layer, or a depth of a 3D image.
  [[nodiscard]] uint64_t offset_bytes(uint32_t level, uint32_t x, uint32_t y, uint32_t slice) const;
  [[nodiscard]] VkExtent2D brick_elements(uint32_t level) const {
    return {1U << levels_[level].side_bits[0], 1U << levels_[level].side_bits[1]};
  }

 private:
  struct Level {
    uint64_t offset_bytes = 0;
    std::array<uint32_t, 3> side_bits{};  // Of a brick.
    std::array<uint32_t, 3> bricks{};
  };

  std::array<Level, base::ViewSizes::most_levels> levels_{};
  VkExtent3D block_texels_{};
  uint32_t element_bytes_ = 0;
  uint32_t layers_;
  bool is_3d_;
  uint32_t first_tail_level_;
  uint64_t tail_offset_bytes_ = 0;
  uint64_t layer_pitch_bytes_ = 0;
};

enum class Access : uint8_t { read, write };

class SparseImage {
 public:
  // Blocks name their memory by device address, so one whose memory is freed is simply not resident any more.
  // Throws std::bad_alloc.
  SparseImage(const ImageDescription& description, const base::AddressEntry* addresses);

  [[nodiscard]] const SparseLayout& layout() const { return layout_; }
  // Address space as large as an ordinary image, in which surfaces and footprints count. It holds no texel.
  [[nodiscard]] std::byte* stand_in() const { return stand_in_.data(); }

  // An address of zero unbinds. The first takes whole blocks inside the image, and the second a box of texels inside a
  // level, which starts at a block.
  void bind(uint64_t offset_bytes, uint64_t size_bytes, uint64_t address);
  void bind(const VkImageSubresource& subresource, VkOffset3D offset, VkExtent3D extent, uint64_t address);

  // Null if its block has no memory.
  [[nodiscard]] std::byte* element(uint32_t level, uint32_t x, uint32_t y, uint32_t slice) const;
  // The real rows for a place in the stand-in, as far as the ends of its brick. Without memory they are zeros or a
  // sink.
  [[nodiscard]] Surface piece_at(const std::byte* place, Access access) const;

  static const std::byte* zeros();  // A block of them.

 private:
  [[nodiscard]] uint64_t* blocks() const { return reinterpret_cast<uint64_t*>(blocks_.data()); }

  SparseLayout layout_;
  Image in_rows_;
  std::array<Surface, base::ViewSizes::most_levels> level_rows_{};
  const base::AddressEntry* addresses_;
  base::Pages stand_in_;
  base::Pages blocks_;
};

// The part of one layer that starts at the area's corner and lies in plain rows: all of the area, unless it is sparse.
inline Surface piece_of(const Surface& surface, uint32_t layer, VkRect2D area, Access access) {
  Surface piece = surface;
  piece.texels = surface.element(area.offset.x, area.offset.y, layer);
  piece.width = area.extent.width;
  piece.height = area.extent.height;
  piece.layers = 1;
  if (surface.sparse == nullptr) return piece;
  piece = surface.sparse->piece_at(piece.texels, access);
  piece.format = surface.format;
  piece.width = std::min(piece.width, area.extent.width);
  piece.height = std::min(piece.height, area.extent.height);
  return piece;
}

// Calls `work(piece, covered)` with each such part, and the part of the area that it is.
template <class Work>
void for_each_piece(const Surface& surface, uint32_t layer, VkRect2D area, Access access, const Work& work) {
  for (uint32_t y = 0, height = 0; y < area.extent.height && area.extent.width != 0; y += height) {
    for (uint32_t x = 0; x < area.extent.width;) {
      const VkOffset2D corner{area.offset.x + static_cast<int32_t>(x), area.offset.y + static_cast<int32_t>(y)};
      const Surface piece = piece_of(surface, layer, {corner, {area.extent.width - x, area.extent.height - y}}, access);
      work(piece, VkRect2D{corner, {piece.width, piece.height}});
      x += piece.width;
      height = piece.height;
    }
  }
}

}  // namespace tuff::texel

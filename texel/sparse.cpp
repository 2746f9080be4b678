#include "texel/sparse.h"

#include <bit>
#include <vector>

#include "base/values/integer_math.h"

namespace tuff::texel {

std::optional<VkExtent3D> sparse_block_shape(const FormatInfo& format, VkImageType type) {
  // Vulkan, "Standard Sparse Image Block Shapes", by the logarithm of the element's size.
  constexpr std::array<VkExtent3D, 5> flat = {{{256, 256, 1}, {256, 128, 1}, {128, 128, 1}, {128, 64, 1}, {64, 64, 1}}};
  constexpr std::array<VkExtent3D, 5> deep = {{{64, 32, 32}, {32, 32, 32}, {32, 32, 16}, {32, 16, 16}, {16, 16, 16}}};
  const bool has_shape = format.aspects == VK_IMAGE_ASPECT_COLOR_BIT && !format.is_ycbcr() &&
                         std::has_single_bit(format.element_bytes) && format.element_bytes <= 16;
  if (!has_shape || type == VK_IMAGE_TYPE_1D) return std::nullopt;
  return (type == VK_IMAGE_TYPE_3D ? deep : flat)[std::countr_zero(format.element_bytes)];
}

SparseLayout::SparseLayout(const ImageDescription& description)
    : layers_(description.layers), is_3d_(description.type == VK_IMAGE_TYPE_3D), first_tail_level_(description.levels) {
  const FormatInfo& format = *find_format(description.format);
  const VkExtent3D shape = *sparse_block_shape(format, description.type);
  block_texels_ = {shape.width * format.block_width, shape.height * format.block_height, shape.depth};
  element_bytes_ = format.element_bytes;
  const Image in_rows(description);
  const std::array block = {shape.width, shape.height, shape.depth};
  constexpr std::array<uint32_t, 3> least_brick = {4, 4, 1};  // What the rasteriser reads and writes at once.
  uint64_t end_bytes = 0;
  for (uint32_t index = 0; index < description.levels; ++index) {
    const Surface surface = in_rows.surface(VK_IMAGE_ASPECT_COLOR_BIT, index);
    const std::array size = {surface.width, surface.height, is_3d_ ? surface.layers : 1};
    Level& level = levels_[index];
    level.offset_bytes = end_bytes;
    uint64_t level_bytes = element_bytes_;
    for (size_t axis = 0; axis < size.size(); ++axis) {
      if (size[axis] < block[axis]) first_tail_level_ = std::min(first_tail_level_, index);
      const uint32_t side = std::clamp(std::bit_ceil(size[axis]), least_brick[axis], block[axis]);
      level.side_bits[axis] = std::countr_zero(side);
      level.bricks[axis] = base::divide_up(size[axis], side);
      level_bytes *= uint64_t{level.bricks[axis]} * side;
    }
    end_bytes += level_bytes;
    if (index < first_tail_level_) tail_offset_bytes_ = end_bytes;
  }
  layer_pitch_bytes_ = base::align_up(end_bytes, base::sparse_block_bytes);
}

uint64_t SparseLayout::offset_bytes(uint32_t level, uint32_t x, uint32_t y, uint32_t slice) const {
  const auto& [first_bytes, bits, bricks] = levels_[level];
  const uint32_t z = is_3d_ ? slice : 0;
  const auto low = [](uint32_t value, uint32_t count) { return value & ((1U << count) - 1); };
  const uint64_t brick = (uint64_t{z >> bits[2]} * bricks[1] + (y >> bits[1])) * bricks[0] + (x >> bits[0]);
  const uint32_t within = (low(z, bits[2]) << bits[1] | low(y, bits[1])) << bits[0] | low(x, bits[0]);
  return (slice - z) * layer_pitch_bytes_ + first_bytes +
         (brick << (bits[0] + bits[1] + bits[2]) | within) * element_bytes_;
}

SparseImage::SparseImage(const ImageDescription& description, const base::AddressEntry* addresses)
    : layout_(description),
      in_rows_(description),
      addresses_(addresses),
      stand_in_(in_rows_.size_bytes()),
      blocks_((layout_.size_bytes() >> base::sparse_block_bits) * sizeof(uint64_t)) {
  in_rows_.bind(stand_in_.data());
  for (uint32_t level = 0; level < description.levels; ++level)
    level_rows_[level] = in_rows_.surface(VK_IMAGE_ASPECT_COLOR_BIT, level);
}

void SparseImage::bind(uint64_t offset_bytes, uint64_t size_bytes, uint64_t address) {
  for (uint64_t at = 0; at < size_bytes; at += base::sparse_block_bytes) {
    uint64_t& block = blocks()[(offset_bytes + at) >> base::sparse_block_bits];
    if (address != 0 || block != 0) block = address != 0 ? address + at : 0;
  }
}

void SparseImage::bind(const VkImageSubresource& subresource, VkOffset3D offset, VkExtent3D extent, uint64_t address) {
  const VkExtent3D step = layout_.block_texels();
  const FormatInfo& format = *level_rows_[0].format;
  for (uint32_t z = 0; z < extent.depth; z += step.depth) {
    for (uint32_t y = 0; y < extent.height; y += step.height) {
      for (uint32_t x = 0; x < extent.width; x += step.width) {
        bind(layout_.offset_bytes(subresource.mipLevel, (offset.x + x) / format.block_width,
                                  (offset.y + y) / format.block_height, subresource.arrayLayer + offset.z + z),
             base::sparse_block_bytes, address);
        if (address != 0) address += base::sparse_block_bytes;
      }
    }
  }
}

std::byte* SparseImage::element(uint32_t level, uint32_t x, uint32_t y, uint32_t slice) const {
  const uint64_t offset_bytes = layout_.offset_bytes(level, x, y, slice);
  const base::AddressEntry block = base::resolve_address(addresses_, blocks()[offset_bytes >> base::sparse_block_bits]);
  return block.size_bytes >= base::sparse_block_bytes ? block.base + offset_bytes % base::sparse_block_bytes : nullptr;
}

Surface SparseImage::piece_at(const std::byte* place, Access access) const {
  uint32_t level = in_rows_.description().levels - 1;
  while (place < level_rows_[level].texels) --level;
  const Surface& rows = level_rows_[level];
  const auto offset_bytes = static_cast<uint64_t>(place - rows.texels);
  const auto slice = static_cast<uint32_t>(offset_bytes / rows.layer_pitch_bytes);
  const auto y = static_cast<uint32_t>(offset_bytes % rows.layer_pitch_bytes / rows.row_pitch_bytes);
  const auto x = static_cast<uint32_t>(offset_bytes % rows.row_pitch_bytes / rows.format->element_bytes);
  const VkExtent2D brick = layout_.brick_elements(level);
  Surface piece{.texels = element(level, x, y, slice),
                .format = rows.format,
                .width = brick.width - x % brick.width,
                .height = brick.height - y % brick.height,
                .layers = 1,
                .row_pitch_bytes = brick.width * rows.format->element_bytes};
  if (piece.texels != nullptr) return piece;
  if (access == Access::read) {
    piece.texels = const_cast<std::byte*>(zeros());
  } else {
    thread_local std::vector<std::byte> sink(base::sparse_block_bytes);
    piece.texels = sink.data();
  }
  return piece;
}

const std::byte* SparseImage::zeros() {
  static std::array<std::byte, base::sparse_block_bytes> block;  // Not const, which would put it in the library's file.
  return block.data();
}

}  // namespace tuff::texel

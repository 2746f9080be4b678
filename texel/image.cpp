#include "texel/image.h"

#include <algorithm>
#include <functional>

#include "base/values/integer_math.h"
#include "texel/sparse.h"

namespace tuff::texel {
namespace {

constexpr uint32_t cache_line_bytes = 64;

constexpr uint64_t largest_packed_layer_bytes = 64 << 10;

uint32_t row_pitch_bytes(uint32_t width, uint32_t element_bytes, VkImageTiling tiling, bool is_packed) {
  const uint32_t tight = base::align_up(width, 4) * element_bytes;
  if (tiling != VK_IMAGE_TILING_OPTIMAL || tight <= cache_line_bytes) return tight;
  // Rows a multiple of eight lines apart would share an eighth of the cache's sets, or fewer.
  const uint32_t lines = base::divide_up(tight, cache_line_bytes);
  return (lines % 8 == 0 && !is_packed ? lines + 1 : lines) * cache_line_bytes;
}

VkExtent3D level_extent(VkExtent3D extent, uint32_t level) {
  const auto shrink = [&](uint32_t size) { return std::max(size >> std::min(level, 31U), 1U); };
  return {shrink(extent.width), shrink(extent.height), shrink(extent.depth)};
}

}  // namespace

Image::Image(const ImageDescription& description) : description_(description) {
  const FormatInfo& format = *find_format(description.format);
  const bool is_split = !format.is_compressed() && format.parts[0] != VK_FORMAT_UNDEFINED;
  part_count_ = is_split ? std::max<uint32_t>(format.plane_count, 2) : 1;

  uint64_t offset_bytes = 0;
  for (uint32_t i = 0; i < part_count_; ++i) {
    Part& part = parts_[i];
    part.format = is_split ? find_format(format.parts[i]) : &format;
    part.extent = description.extent;
    if (i > 0) {
      part.extent.width = base::divide_up(part.extent.width, 1U << format.chroma_shift_x);
      part.extent.height = base::divide_up(part.extent.height, 1U << format.chroma_shift_y);
    }
    part.offset_bytes = is_disjoint() ? 0 : offset_bytes;
    part.size_bytes = level_offset_bytes(part, description.levels) + (is_packed(part) ? 0 : image_tail_bytes);
    offset_bytes += part.size_bytes;
  }
}

bool Image::is_disjoint() const {
  return (description_.flags & VK_IMAGE_CREATE_DISJOINT_BIT) != 0 && find_format(description_.format)->plane_count > 1;
}

// Direct3D programs count on a small texture taking no more than its texels, and place the next one right behind it.
bool Image::is_packed(const Part& part) const {
  const uint64_t elements = uint64_t{base::divide_up(part.extent.width, part.format->block_width)} *
                            base::divide_up(part.extent.height, part.format->block_height);
  return description_.memory_has_tail && description_.tiling == VK_IMAGE_TILING_OPTIMAL && description_.samples == 1 &&
         elements * part.format->element_bytes <= largest_packed_layer_bytes;
}

const Image::Part& Image::last_part(uint32_t plane) const {
  return parts_[is_disjoint() ? std::min(plane, part_count_ - 1) : part_count_ - 1];
}

uint64_t Image::size_bytes(uint32_t plane) const {
  const Part& last = last_part(plane);
  return last.offset_bytes + last.size_bytes;
}

void Image::bind(std::byte* memory, uint32_t plane) {
  for (uint32_t i = 0; i < part_count_; ++i) {
    if (!is_disjoint() || i == plane) parts_[i].binding = memory;
  }
}

void Image::bind(const SparseImage& sparse) {
  bind(sparse.stand_in());
  sparse_ = &sparse;
}

std::span<const std::byte> Image::memory() const {
  const std::byte* begin = nullptr;
  const std::byte* end = nullptr;
  for (const Part& plane : std::span(parts_).first(part_count_)) {
    if (plane.binding == nullptr) continue;
    begin = begin == nullptr ? plane.binding : std::min<const std::byte*>(begin, plane.binding, std::less{});
    end = std::max<const std::byte*>(end, plane.binding + plane.offset_bytes + plane.size_bytes, std::less{});
  }
  return {begin, end};
}

const Image::Part& Image::part(VkImageAspectFlagBits aspect) const {
  uint32_t index = 0;
  if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT || aspect == VK_IMAGE_ASPECT_PLANE_1_BIT) index = 1;
  if (aspect == VK_IMAGE_ASPECT_PLANE_2_BIT) index = 2;
  return parts_[std::min(index, part_count_ - 1)];
}

VkExtent3D Image::extent_texels(VkImageAspectFlagBits aspect, uint32_t level) const {
  return level_extent(part(aspect).extent, level);
}

Surface Image::unbound_surface(const Part& part, uint32_t level) const {
  const VkExtent3D extent = level_extent(part.extent, level);
  Surface surface;
  surface.format = part.format;
  surface.width = base::divide_up(extent.width, part.format->block_width);
  surface.height = base::divide_up(extent.height, part.format->block_height);
  surface.layers = extent.depth * description_.layers;
  surface.samples = description_.samples;
  surface.row_pitch_bytes =
      row_pitch_bytes(surface.width, part.format->element_bytes, description_.tiling, is_packed(part));
  surface.sample_pitch_bytes = uint64_t{surface.row_pitch_bytes} * base::align_up(surface.height, 4);
  // The rasteriser touches every sample of a pixel at once, so samples must not share cache sets either.
  if (surface.samples > 1 && surface.sample_pitch_bytes % 1024 == 0) surface.sample_pitch_bytes += 5 * cache_line_bytes;
  surface.layer_pitch_bytes = surface.sample_pitch_bytes * surface.samples;
  return surface;
}

uint64_t Image::level_offset_bytes(const Part& part, uint32_t level) const {
  uint64_t offset_bytes = 0;
  for (uint32_t earlier = 0; earlier < level; ++earlier) {
    const Surface surface = unbound_surface(part, earlier);
    offset_bytes += base::align_up(surface.layer_pitch_bytes * surface.layers, image_alignment_bytes);
  }
  return offset_bytes;
}

VkSubresourceLayout Image::layout(VkImageAspectFlagBits aspect, uint32_t level, uint32_t layer) const {
  const Part& stored = part(aspect);
  const Surface surface = unbound_surface(stored, level);
  return {.offset = stored.offset_bytes + level_offset_bytes(stored, level) + layer * surface.layer_pitch_bytes,
          .size = surface.layer_pitch_bytes * (surface.layers / description_.layers),
          .rowPitch = surface.row_pitch_bytes,
          .arrayPitch = surface.layer_pitch_bytes,
          .depthPitch = surface.layer_pitch_bytes};
}

Surface Image::surface(VkImageAspectFlagBits aspect, uint32_t level) const {
  const Part& stored = part(aspect);
  Surface surface = unbound_surface(stored, level);
  surface.sparse = sparse_;
  if (stored.binding != nullptr)
    surface.texels = stored.binding + stored.offset_bytes + level_offset_bytes(stored, level);
  return surface;
}

}  // namespace tuff::texel

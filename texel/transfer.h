// Copies, clears, blits and resolves outside a render pass. Threads can each do a share of one. The regions' `pNext` is
// never read, and their counts may be VK_REMAINING_*.
#pragma once

#include "texel/image.h"

namespace tuff::texel {

// Some of the `total` equal pieces of a transfer.
struct Share {
  uint64_t first = 0;
  uint64_t count = 1;
  uint64_t total = 1;
};

// With none, colours are averaged, and depth and stencil take sample 0.
struct ResolveModes {
  VkResolveModeFlagBits color_or_depth = VK_RESOLVE_MODE_NONE;
  VkResolveModeFlagBits stencil = VK_RESOLVE_MODE_NONE;
};

// Into how many pieces to cut a transfer of about this size.
constexpr uint64_t piece_count(uint64_t size_bytes) { return size_bytes / (64 << 10) + 1; }
// About what a transfer of this much of an image reads or writes.
uint64_t region_bytes(const Image& image, const VkImageSubresourceLayers& layers, VkExtent3D extent);
// From the first byte that a region touches in its buffer to the last. Vulkan, "Buffer and Image Addressing".
uint64_t packed_size_bytes(const Image& image, const VkBufferImageCopy& region);
// All the bytes that a transfer of these layers may touch.
std::span<const std::byte> memory_of(const Image& image, VkImageAspectFlagBits aspect,
                                     const VkImageSubresourceLayers& layers);
std::span<const std::byte> memory_of(const Surface& surface);

void copy_memory(Share share, std::byte* target, const std::byte* source, uint64_t size_bytes);
void fill_memory(Share share, std::byte* target, uint64_t size_bytes, uint32_t word);

// `memory` is the start of the buffer; the region's offset is added to it.
void copy_memory_to_image(Share share, const std::byte* memory, const Image& image, const VkBufferImageCopy& region);
void copy_image_to_memory(Share share, const Image& image, std::byte* memory, const VkBufferImageCopy& region);
void copy_image(Share share, const Image& source, const Image& target, const VkImageCopy& region);
void blit_image(Share share, const Image& source, const Image& target, const VkImageBlit& region, VkFilter filter);
void resolve_image(Share share, const Image& source, const Image& target, const VkImageResolve& region,
                   ResolveModes modes = {});
void clear_image(Share share, const Image& image, const VkImageSubresourceRange& range, const VkClearValue& value);

// The same work on one rectangle of one layer, on the calling thread, for the rasteriser's tiles.
// The two have elements of one size. A source of one sample fills all of the target's.
void copy_surface(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area);
void fill_surface(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element);
void resolve_surface(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                     VkResolveModeFlagBits mode);

}  // namespace tuff::texel

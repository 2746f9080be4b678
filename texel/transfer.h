// Copies, clears, blits and resolves outside a render pass. Large ones are split over the pool. The regions' `pNext` is
// never read, and their counts may be VK_REMAINING_*.
#pragma once

#include "base/jobs/thread_pool.h"
#include "texel/image.h"

namespace tuff::texel {

void copy_memory(base::ThreadPool& pool, std::byte* target, const std::byte* source, uint64_t size_bytes);
void fill_memory(base::ThreadPool& pool, std::byte* target, uint64_t size_bytes, uint32_t word);

// `memory` is the start of the buffer; the region's offset is added to it.
void copy_memory_to_image(base::ThreadPool& pool, const std::byte* memory, const Image& image,
                          const VkBufferImageCopy& region);
void copy_image_to_memory(base::ThreadPool& pool, const Image& image, std::byte* memory,
                          const VkBufferImageCopy& region);
void copy_image(base::ThreadPool& pool, const Image& source, const Image& target, const VkImageCopy& region);
void blit_image(base::ThreadPool& pool, const Image& source, const Image& target, const VkImageBlit& region,
                VkFilter filter);
void resolve_image(base::ThreadPool& pool, const Image& source, const Image& target, const VkImageResolve& region);
void clear_image(base::ThreadPool& pool, const Image& image, const VkImageSubresourceRange& range,
                 const VkClearValue& value);

// The same work on one rectangle of one layer, on the calling thread, for the rasteriser's tiles.
void fill_surface(const Surface& surface, uint32_t layer, VkRect2D area, const std::array<uint32_t, 4>& element);
void resolve_surface(const Surface& source, const Surface& target, uint32_t layer, VkRect2D area,
                     VkResolveModeFlagBits mode);

}  // namespace tuff::texel

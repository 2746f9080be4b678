#include "icd/shaders/pipeline_cache.h"

#include <algorithm>
#include <cstring>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {
namespace {

constexpr size_t cache_header_bytes = sizeof(VkPipelineCacheHeaderVersionOne);

// The vendor and device IDs are zero, as in the device's properties.
VkPipelineCacheHeaderVersionOne cache_header() {
  VkPipelineCacheHeaderVersionOne header{cache_header_bytes, VK_PIPELINE_CACHE_HEADER_VERSION_ONE};
  std::ranges::copy(shader_store::binary_uuid, header.pipelineCacheUUID);
  return header;
}

}  // namespace

PipelineCache::PipelineCache(std::span<const std::byte> data) {
  const VkPipelineCacheHeaderVersionOne header = cache_header();
  if (data.size() < cache_header_bytes || std::memcmp(data.data(), &header, cache_header_bytes) != 0) return;
  shaders_.load(data.subspan(cache_header_bytes));
}

VKAPI_ATTR VkResult VKAPI_CALL create_pipeline_cache(VkDevice device, const VkPipelineCacheCreateInfo* info,
                                                     const VkAllocationCallbacks* allocator,
                                                     VkPipelineCache* out) noexcept {
  return guard("vkCreatePipelineCache", [&] {
    const std::span data(static_cast<const std::byte*>(info->pInitialData), info->initialDataSize);
    *out = to_handle(from_handle(device).make<PipelineCache>(allocator, data));
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_pipeline_cache(VkDevice device, VkPipelineCache cache,
                                                  const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, cache);
}

VKAPI_ATTR VkResult VKAPI_CALL get_pipeline_cache_data(VkDevice, VkPipelineCache handle, size_t* size_bytes,
                                                       void* data) noexcept {
  return guard("vkGetPipelineCacheData", [&] {
    const shader_store::MemoryCache& shaders = from_handle(handle).shaders();
    std::vector<std::byte> records = shaders.store();
    if (data == nullptr) {
      *size_bytes = cache_header_bytes + records.size();
      return VK_SUCCESS;
    }
    if (*size_bytes < cache_header_bytes) {
      *size_bytes = 0;
      return VK_INCOMPLETE;
    }

    const size_t room_bytes = *size_bytes - cache_header_bytes;
    const bool fits = records.size() <= room_bytes;
    if (!fits) records = shaders.store(room_bytes);
    const VkPipelineCacheHeaderVersionOne header = cache_header();
    std::memcpy(data, &header, cache_header_bytes);
    std::ranges::copy(records, static_cast<std::byte*>(data) + cache_header_bytes);
    *size_bytes = cache_header_bytes + records.size();
    return fits ? VK_SUCCESS : VK_INCOMPLETE;
  });
}

VKAPI_ATTR VkResult VKAPI_CALL merge_pipeline_caches(VkDevice, VkPipelineCache target, uint32_t count,
                                                     const VkPipelineCache* sources) noexcept {
  return guard("vkMergePipelineCaches", [&] {
    for (VkPipelineCache source : std::span(sources, count))
      from_handle(target).shaders().merge(from_handle(source).shaders());
  });
}

}  // namespace tuff::icd

#include "icd/objects/buffer.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/buffer_view.h"
#include "icd/objects/device.h"
#include "icd/objects/memory.h"
#include "icd/physical_device/limits.h"
#include "icd/ray/acceleration_structure.h"

namespace tuff::icd {
namespace {

uint32_t buffer_alignment_bytes(const VkBufferCreateInfo& info) {
  const auto* wide = find_next<VkBufferUsageFlags2CreateInfo>(info.pNext);
  const VkBufferUsageFlags2 usage = wide != nullptr ? wide->usage : info.usage;
  return (usage & VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR) != 0 ? structure_alignment_bytes
                                                                                 : resource::memory_alignment_bytes;
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_buffer(VkDevice device, const VkBufferCreateInfo* info,
                                             const VkAllocationCallbacks* allocator, VkBuffer* out) noexcept {
  return guard("vkCreateBuffer", [&]() -> base::Status {
    const uint64_t limit = device_properties().maxBufferSize;
    if (info->size > limit) {
      return base::Error{
          base::ErrorKind::out_of_device_memory,
          base::format_text("%" PRIu64 " bytes asked for, but maxBufferSize is %" PRIu64, info->size, limit)};
    }
    if ((info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0) {
      return base::Error{base::ErrorKind::unsupported, "Tuff has no sparse buffers"};
    }
    *out = to_handle(from_handle(device).make<Buffer>(allocator, info->size, buffer_alignment_bytes(*info)));
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_buffer(VkDevice device, VkBuffer buffer,
                                          const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, buffer);
}

VKAPI_ATTR void VKAPI_CALL get_buffer_memory_requirements(VkDevice, VkBuffer buffer,
                                                          VkMemoryRequirements* out) noexcept {
  *out = memory_requirements(from_handle(buffer).size_bytes());
  out->alignment = from_handle(buffer).alignment_bytes();
}

VKAPI_ATTR void VKAPI_CALL get_buffer_memory_requirements2(VkDevice, const VkBufferMemoryRequirementsInfo2* info,
                                                           VkMemoryRequirements2* out) noexcept {
  report_memory_requirements(from_handle(info->buffer).size_bytes(), *out);
  out->memoryRequirements.alignment = from_handle(info->buffer).alignment_bytes();
}

VKAPI_ATTR void VKAPI_CALL get_device_buffer_memory_requirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                                                 VkMemoryRequirements2* out) noexcept {
  report_memory_requirements(info->pCreateInfo->size, *out);
  out->memoryRequirements.alignment = buffer_alignment_bytes(*info->pCreateInfo);
}

VKAPI_ATTR VkResult VKAPI_CALL bind_buffer_memory(VkDevice, VkBuffer buffer_handle, VkDeviceMemory memory_handle,
                                                  VkDeviceSize offset) noexcept {
  Buffer& buffer = from_handle(buffer_handle);
  const DeviceMemory& allocation = from_handle(memory_handle);
  return guard("vkBindBufferMemory", [&] {
    base::Status fits = allocation.check_fits(offset, buffer.size_bytes());
    if (fits) buffer.bind(allocation.memory().data() + offset, allocation.memory().address() + offset);
    return fits;
  });
}

VKAPI_ATTR VkResult VKAPI_CALL bind_buffer_memory2(VkDevice device, uint32_t count,
                                                   const VkBindBufferMemoryInfo* infos) noexcept {
  return bind_each(std::span(infos, count), [&](const VkBindBufferMemoryInfo& info) {
    return bind_buffer_memory(device, info.buffer, info.memory, info.memoryOffset);
  });
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL get_buffer_device_address(VkDevice,
                                                                const VkBufferDeviceAddressInfo* info) noexcept {
  return from_handle(info->buffer).address();
}

// A buffer's address follows from its memory's, so there is nothing of its own to replay.
VKAPI_ATTR uint64_t VKAPI_CALL get_buffer_opaque_capture_address(VkDevice, const VkBufferDeviceAddressInfo*) noexcept {
  return 0;
}

VKAPI_ATTR VkResult VKAPI_CALL create_buffer_view(VkDevice device, const VkBufferViewCreateInfo* info,
                                                  const VkAllocationCallbacks* allocator, VkBufferView* out) noexcept {
  return guard("vkCreateBufferView", [&] {
    base::Descriptor descriptor = from_handle(info->buffer).descriptor(info->offset, info->range);
    descriptor.texel_format = info->format;
    *out = to_handle(from_handle(device).make<BufferView>(allocator, descriptor));
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_buffer_view(VkDevice device, VkBufferView view,
                                               const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, view);
}

}  // namespace tuff::icd

#include "icd/objects/buffer.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "base/values/integer_math.h"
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
  if ((info.flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0) return base::sparse_block_bytes;
  const auto* wide = find_next<VkBufferUsageFlags2CreateInfo>(info.pNext);
  const VkBufferUsageFlags2 usage = wide != nullptr ? wide->usage : info.usage;
  return (usage & VK_BUFFER_USAGE_2_ACCELERATION_STRUCTURE_STORAGE_BIT_KHR) != 0 ? structure_alignment_bytes
                                                                                 : resource::memory_alignment_bytes;
}

uint64_t needed_bytes(uint64_t size_bytes, uint32_t alignment_bytes) {
  return alignment_bytes == base::sparse_block_bytes ? base::align_up(size_bytes, alignment_bytes) : size_bytes;
}

base::Status make_buffer_sparse(Device& device, Buffer& buffer, const VkBufferCreateInfo& info) {
  const auto* replay = find_next<VkBufferOpaqueCaptureAddressCreateInfo>(info.pNext);
  const bool may_lack_blocks = (info.flags & VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT) != 0;
  if (may_lack_blocks || (info.flags & VK_BUFFER_CREATE_SPARSE_ALIASED_BIT) != 0)
    device.memory_layout().has_second_addresses = true;
  device.heap().expect_sparse_ranges();
  return buffer.make_sparse(device.heap().addresses(),
                            {(info.flags & VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT) != 0,
                             replay != nullptr ? replay->opaqueCaptureAddress : 0},
                            may_lack_blocks);
}

}  // namespace

base::Status Buffer::make_sparse(resource::AddressTable& addresses, resource::AddressRequest request,
                                 bool may_lack_blocks) try {
  auto range = std::make_shared<resource::SparseRange>(needed_bytes(size_bytes_, alignment_bytes_), may_lack_blocks);
  const base::Result<uint64_t> address = addresses.insert({range->data(), size_bytes_}, request, range->sparse_entry());
  if (!address) return address.error();
  bind(range->data(), *address);
  sparse_ = std::move(range);
  sparse_addresses_ = &addresses;
  return base::Done{};
} catch (const std::bad_alloc&) {
  return base::Error{base::ErrorKind::out_of_device_memory, "the system refused the address space"};
}

VKAPI_ATTR VkResult VKAPI_CALL create_buffer(VkDevice device, const VkBufferCreateInfo* info,
                                             const VkAllocationCallbacks* allocator, VkBuffer* out) noexcept {
  static constexpr const char* call = "vkCreateBuffer";
  return guard(call, [&] {
    const bool is_sparse = (info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT) != 0;
    const uint64_t limit = device_properties().maxBufferSize;
    if (info->size > limit) {
      return fail(call, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                  base::format_text("%" PRIu64 " bytes asked for, but maxBufferSize is %" PRIu64, info->size, limit));
    }
    auto& buffer = from_handle(device).make<Buffer>(allocator, info->size, buffer_alignment_bytes(*info));
    if (const base::Status made = is_sparse ? make_buffer_sparse(from_handle(device), buffer, *info) : base::Done{};
        !made) {
      from_handle(device).destroy(allocator, to_handle(buffer));
      return fail(call, made.error(), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    }
    *out = to_handle(buffer);
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_buffer(VkDevice device, VkBuffer buffer,
                                          const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, buffer);
}

VKAPI_ATTR void VKAPI_CALL get_buffer_memory_requirements(VkDevice, VkBuffer buffer,
                                                          VkMemoryRequirements* out) noexcept {
  *out = memory_requirements(needed_bytes(from_handle(buffer).size_bytes(), from_handle(buffer).alignment_bytes()));
  out->alignment = from_handle(buffer).alignment_bytes();
}

VKAPI_ATTR void VKAPI_CALL get_buffer_memory_requirements2(VkDevice device, const VkBufferMemoryRequirementsInfo2* info,
                                                           VkMemoryRequirements2* out) noexcept {
  report_memory_requirements(0, *out);
  get_buffer_memory_requirements(device, info->buffer, &out->memoryRequirements);
}

VKAPI_ATTR void VKAPI_CALL get_device_buffer_memory_requirements(VkDevice, const VkDeviceBufferMemoryRequirements* info,
                                                                 VkMemoryRequirements2* out) noexcept {
  report_memory_requirements(needed_bytes(info->pCreateInfo->size, buffer_alignment_bytes(*info->pCreateInfo)), *out);
  out->memoryRequirements.alignment = buffer_alignment_bytes(*info->pCreateInfo);
}

VKAPI_ATTR VkResult VKAPI_CALL bind_buffer_memory(VkDevice device, VkBuffer buffer_handle, VkDeviceMemory memory_handle,
                                                  VkDeviceSize offset) noexcept {
  Buffer& buffer = from_handle(buffer_handle);
  const DeviceMemory& allocation = from_handle(memory_handle);
  return guard("vkBindBufferMemory", [&] {
    base::Status fits = allocation.check_fits(offset, buffer.size_bytes());
    if (fits) buffer.bind(allocation.memory().data() + offset, allocation.memory().address() + offset);
    if (check::Checker* checker = from_handle(device).checker(); checker != nullptr && fits)
      checker->objects().place(buffer_handle, check::Objects::Kind::buffer, {buffer.data(), buffer.size_bytes()});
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

// Only a sparse buffer has an address that does not follow from its memory's.
VKAPI_ATTR uint64_t VKAPI_CALL get_buffer_opaque_capture_address(VkDevice,
                                                                 const VkBufferDeviceAddressInfo* info) noexcept {
  const Buffer& buffer = from_handle(info->buffer);
  return buffer.sparse() ? buffer.address() : 0;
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

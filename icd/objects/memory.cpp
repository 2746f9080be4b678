#include "icd/objects/memory.h"

#include <cinttypes>
#include <cstring>

#include "base/diagnostics/log.h"
#include "base/platform/files.h"
#include "base/values/poison.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/profiles/offer.h"

namespace tuff::icd {
namespace {

resource::AddressRequest to_address_request(const VkMemoryAllocateInfo& info) {
  resource::AddressRequest request;
  if (const auto* flags = find_next<VkMemoryAllocateFlagsInfo>(info.pNext)) {
    request.replayable = (flags->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT) != 0;
  }
  if (const auto* replay = find_next<VkMemoryOpaqueCaptureAddressAllocateInfo>(info.pNext)) {
    request.address = replay->opaqueCaptureAddress;
  }
  return request;
}

// Null for ordinary memory.
base::ExternalMemory::Made make_external(const VkMemoryAllocateInfo& info) {
  using base::ExternalMemory;
  if (const auto* file = find_next<VkImportMemoryFdInfoKHR>(info.pNext); file != nullptr && file->handleType != 0)
    return ExternalMemory::import_file(file->fd, info.allocationSize);
  if (const auto* host = find_next<VkImportMemoryHostPointerInfoEXT>(info.pNext);
      host != nullptr && host->handleType != 0)
    return ExternalMemory::import_pages(host->pHostPointer, info.allocationSize);
  const auto* exported = find_next<VkExportMemoryAllocateInfo>(info.pNext);
  if (exported == nullptr || (exported->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT) == 0)
    return {nullptr};
  return ExternalMemory::create_file(info.allocationSize);
}

bool is_imported(const VkMemoryAllocateInfo& info) {
  return find_next<VkImportMemoryFdInfoKHR>(info.pNext) != nullptr ||
         find_next<VkImportMemoryHostPointerInfoEXT>(info.pNext) != nullptr;
}

void start_checking(check::Checker& checker, VkDeviceMemory handle, const VkMemoryAllocateInfo& info) {
  const resource::Memory& memory = from_handle(handle).memory();
  checker.objects().place(handle, check::Objects::Kind::memory, {memory.data(), memory.size_bytes()}, memory.address());
  const auto* flags = find_next<VkMemoryAllocateFlagsInfo>(info.pNext);
  const bool wants_zeros = flags != nullptr && (flags->flags & VK_MEMORY_ALLOCATE_ZERO_INITIALIZE_BIT_EXT) != 0;
  if (!wants_zeros && memory.external() == nullptr) base::fill_with_poison({memory.data(), memory.size_bytes()});
}

}  // namespace

base::Status DeviceMemory::check_fits(VkDeviceSize offset, VkDeviceSize size) const {
  const uint64_t available = memory_->size_bytes();
  if (offset <= available && size <= available - offset) return base::Done{};
  return base::Error{base::ErrorKind::invalid_input, base::format_text("%" PRIu64 " bytes at offset %" PRIu64
                                                                       " do not fit in an allocation of %" PRIu64,
                                                                       size, offset, available)};
}

VkMemoryRequirements memory_requirements(uint64_t size_bytes) {
  return {
      .size = size_bytes, .alignment = resource::memory_alignment_bytes, .memoryTypeBits = offer().memory_type_bits()};
}

void report_memory_requirements(uint64_t size_bytes, VkMemoryRequirements2& out) {
  out.memoryRequirements = memory_requirements(size_bytes);
  if (auto* dedicated = find_next<VkMemoryDedicatedRequirements>(out.pNext)) {
    dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
  }
}

VKAPI_ATTR VkResult VKAPI_CALL allocate_memory(VkDevice handle, const VkMemoryAllocateInfo* info,
                                               const VkAllocationCallbacks* allocator, VkDeviceMemory* out) noexcept {
  static constexpr const char* call = "vkAllocateMemory";
  Device& device = from_handle(handle);
  return guard(call, [&] {
    base::ExternalMemory::Made external = make_external(*info);
    if (!external) return fail(call, external.error(), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    // A host's pointer may be one of several mappings of a file, too.
    if (*external && is_imported(*info)) device.memory_layout().has_second_addresses = true;
    auto memory = device.heap().allocate(info->allocationSize, to_address_request(*info), std::move(*external));
    if (!memory) return fail(call, memory.error(), VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS);
    *out = to_handle(device.make<DeviceMemory>(allocator, std::move(*memory)));
    if (device.checker() != nullptr) start_checking(*device.checker(), *out, *info);
    // Only an import that succeeds takes the file from the application.
    if (const auto* file = find_next<VkImportMemoryFdInfoKHR>(info->pNext); file != nullptr && file->handleType != 0)
      const base::File taken(file->fd);
    return VK_SUCCESS;
  });
}

VKAPI_ATTR VkResult VKAPI_CALL get_memory_fd_khr(VkDevice, const VkMemoryGetFdInfoKHR* info, int* out) noexcept {
  static constexpr const char* call = "vkGetMemoryFdKHR";
  return guard(call, [&] {
    const base::ExternalMemory* external = from_handle(info->memory).memory().external();
    if (external == nullptr) return fail(call, VK_ERROR_UNKNOWN, "the memory was not allocated for export");
    const base::Result<int> file = external->duplicate_file();
    if (!file) return fail(call, file.error(), VK_ERROR_TOO_MANY_OBJECTS);
    *out = *file;
    return VK_SUCCESS;
  });
}

// This call is not for opaque files, which are the only kind that Tuff has.
VKAPI_ATTR VkResult VKAPI_CALL get_memory_fd_properties_khr(VkDevice, VkExternalMemoryHandleTypeFlagBits, int,
                                                            VkMemoryFdPropertiesKHR*) noexcept {
  return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VKAPI_ATTR VkResult VKAPI_CALL get_memory_host_pointer_properties_ext(VkDevice, VkExternalMemoryHandleTypeFlagBits type,
                                                                      const void*,
                                                                      VkMemoryHostPointerPropertiesEXT* out) noexcept {
  if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT) return VK_ERROR_INVALID_EXTERNAL_HANDLE;
  out->memoryTypeBits = offer().memory_type_bits();
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL free_memory(VkDevice device, VkDeviceMemory memory,
                                       const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, memory);
}

VKAPI_ATTR VkResult VKAPI_CALL map_memory(VkDevice, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize,
                                          VkMemoryMapFlags, void** out) noexcept {
  *out = from_handle(memory).memory().data() + offset;
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL map_memory2(VkDevice device, const VkMemoryMapInfo* info, void** out) noexcept {
  return map_memory(device, info->memory, info->offset, info->size, info->flags, out);
}

// Memory is always mapped and always coherent, so the next four have nothing to do.

VKAPI_ATTR void VKAPI_CALL unmap_memory(VkDevice, VkDeviceMemory) noexcept {}

VKAPI_ATTR VkResult VKAPI_CALL unmap_memory2(VkDevice, const VkMemoryUnmapInfo*) noexcept { return VK_SUCCESS; }

VKAPI_ATTR VkResult VKAPI_CALL flush_mapped_memory_ranges(VkDevice, uint32_t, const VkMappedMemoryRange*) noexcept {
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL invalidate_mapped_memory_ranges(VkDevice, uint32_t,
                                                               const VkMappedMemoryRange*) noexcept {
  return VK_SUCCESS;
}

// The system pages memory in and out by its own rules.
VKAPI_ATTR void VKAPI_CALL set_device_memory_priority_ext(VkDevice, VkDeviceMemory, float) noexcept {}

VKAPI_ATTR void VKAPI_CALL get_device_memory_commitment(VkDevice, VkDeviceMemory memory, VkDeviceSize* size) noexcept {
  *size = from_handle(memory).memory().size_bytes();
}

VKAPI_ATTR uint64_t VKAPI_CALL
get_device_memory_opaque_capture_address(VkDevice, const VkDeviceMemoryOpaqueCaptureAddressInfo* info) noexcept {
  return from_handle(info->memory).memory().address();
}

VKAPI_ATTR void VKAPI_CALL get_device_group_peer_memory_features(VkDevice, uint32_t, uint32_t, uint32_t,
                                                                 VkPeerMemoryFeatureFlags* features) noexcept {
  *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
              VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

}  // namespace tuff::icd

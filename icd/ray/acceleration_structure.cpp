#include "icd/ray/acceleration_structure.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

AccelerationStructure::AccelerationStructure(ray::Registry& registry, const VkAccelerationStructureCreateInfoKHR& info)
    : registry_(registry), buffer_(from_handle(info.buffer)), offset_bytes_(info.offset), size_bytes_(info.size) {
  place();
}

AccelerationStructure::~AccelerationStructure() { registry_.forget(reinterpret_cast<uint64_t>(to_handle(*this))); }

ray::Place AccelerationStructure::place() {
  if (buffer_.data() == nullptr) return {};
  if (!is_registered_) registry_.note(reinterpret_cast<uint64_t>(to_handle(*this)), address());
  is_registered_ = true;
  return {{buffer_.data() + offset_bytes_, size_bytes_}, address()};
}

ray::Place place_of(VkAccelerationStructureKHR handle) {
  return handle != VK_NULL_HANDLE ? from_handle(handle).place() : ray::Place{};
}

VKAPI_ATTR VkResult VKAPI_CALL create_acceleration_structure_khr(VkDevice handle,
                                                                 const VkAccelerationStructureCreateInfoKHR* info,
                                                                 const VkAllocationCallbacks* allocator,
                                                                 VkAccelerationStructureKHR* out) noexcept {
  const char* call = "vkCreateAccelerationStructureKHR";
  Device& device = from_handle(handle);
  return guard(call, [&] {
    const Buffer& buffer = from_handle(info->buffer);
    if (info->offset > buffer.size_bytes() || buffer.range_bytes(info->offset, info->size) != info->size) {
      return fail(call, VK_ERROR_UNKNOWN,
                  base::format_text("%" PRIu64 " bytes from offset %" PRIu64 " pass the end of a buffer of %" PRIu64,
                                    info->size, info->offset, buffer.size_bytes()));
    }
    // A replay has put the buffer where it was, and the address follows from that.
    if (info->deviceAddress != 0 && buffer.address() != 0 && info->deviceAddress != buffer.address() + info->offset)
      return fail(call, VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS, "the address is not that of the offset in the buffer");
    *out = to_handle(device.make<AccelerationStructure>(allocator, device.structures(), *info));
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_acceleration_structure_khr(VkDevice device, VkAccelerationStructureKHR structure,
                                                              const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, structure);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL get_acceleration_structure_device_address_khr(
    VkDevice, const VkAccelerationStructureDeviceAddressInfoKHR* info) noexcept {
  return from_handle(info->accelerationStructure).address();
}

}  // namespace tuff::icd

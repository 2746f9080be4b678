#include "icd/ray/acceleration_structure.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

AccelerationStructure::AccelerationStructure(ray::Registry& registry, const VkAccelerationStructureCreateInfoKHR& info)
    : registry_(registry), buffer_(&from_handle(info.buffer)), offset_bytes_(info.offset), size_bytes_(info.size) {
  place();
}

AccelerationStructure::AccelerationStructure(ray::Registry& registry, const ray::Place& place)
    : registry_(registry), place_(place) {
  this->place();
}

AccelerationStructure::~AccelerationStructure() { registry_.forget(reinterpret_cast<uint64_t>(to_handle(*this))); }

ray::Place AccelerationStructure::place() {
  if (address() == 0) return {};
  if (!is_registered_) registry_.note(reinterpret_cast<uint64_t>(to_handle(*this)), address());
  is_registered_ = true;
  return buffer_ != nullptr ? ray::Place{{buffer_->data() + offset_bytes_, size_bytes_}, address()} : place_;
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

VKAPI_ATTR VkResult VKAPI_CALL create_acceleration_structure2_khr(VkDevice handle,
                                                                  const VkAccelerationStructureCreateInfo2KHR* info,
                                                                  const VkAllocationCallbacks* allocator,
                                                                  VkAccelerationStructureKHR* out) noexcept {
  const char* call = "vkCreateAccelerationStructure2KHR";
  Device& device = from_handle(handle);
  return guard(call, [&] {
    const auto [address, size_bytes] = info->addressRange;
    const base::AddressEntry rest = device.heap().addresses().resolve(address);
    if (rest.base == nullptr || size_bytes > rest.size_bytes) {
      return fail(call, VK_ERROR_UNKNOWN,
                  base::format_text("%" PRIu64 " bytes at address 0x%" PRIx64 " do not lie in an allocation",
                                    size_bytes, address));
    }
    *out = to_handle(device.make<AccelerationStructure>(allocator, device.structures(),
                                                        ray::Place{{rest.base, size_bytes}, address}));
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

// Copies, serialises and measures acceleration structures, on a queue or on the host.
#include <bit>

#include "base/diagnostics/log.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/physical_device/limits.h"
#include "icd/queries/query_pool.h"
#include "icd/ray/acceleration_structure.h"
#include "icd/ray/deferred_operation.h"

namespace tuff::icd {
namespace {

using cmdbuf::CopyStructure;

ray::Uuid own_driver_uuid() { return std::bit_cast<ray::Uuid>(device_properties().driverUUID); }

CopyStructure to_copy(const VkCopyAccelerationStructureInfoKHR& info) {
  return {CopyStructure::Way::between_structures, place_of(info.src), place_of(info.dst)};
}
CopyStructure to_copy(const VkCopyAccelerationStructureToMemoryInfoKHR& info) {
  return {CopyStructure::Way::to_memory, place_of(info.src), {}, info.dst.deviceAddress, own_driver_uuid()};
}
CopyStructure to_copy(const VkCopyMemoryToAccelerationStructureInfoKHR& info) {
  return {CopyStructure::Way::from_memory, {}, place_of(info.dst), info.src.deviceAddress, own_driver_uuid()};
}

template <class Info>
void record_structure_copy(VkCommandBuffer handle, const char* call, const Info& info) {
  record(handle, call, [&](cmdbuf::Recorder& recorder) { recorder.add(to_copy(info)); });
}

template <class Info>
VkResult copy_structure_on_host(Device& device, const char* call, VkDeferredOperationKHR operation, const Info& info) {
  const ray::AddressSpace space{device.tables().addresses, &device.structures()};
  return not_deferred(operation, guard(call, [&] { return copy_structure(to_copy(info), space, device.pool()); }));
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL
cmd_copy_acceleration_structure_khr(VkCommandBuffer handle, const VkCopyAccelerationStructureInfoKHR* info) noexcept {
  record_structure_copy(handle, "vkCmdCopyAccelerationStructureKHR", *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_acceleration_structure_to_memory_khr(
    VkCommandBuffer handle, const VkCopyAccelerationStructureToMemoryInfoKHR* info) noexcept {
  record_structure_copy(handle, "vkCmdCopyAccelerationStructureToMemoryKHR", *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_copy_memory_to_acceleration_structure_khr(
    VkCommandBuffer handle, const VkCopyMemoryToAccelerationStructureInfoKHR* info) noexcept {
  record_structure_copy(handle, "vkCmdCopyMemoryToAccelerationStructureKHR", *info);
}

VKAPI_ATTR VkResult VKAPI_CALL copy_acceleration_structure_khr(
    VkDevice device, VkDeferredOperationKHR operation, const VkCopyAccelerationStructureInfoKHR* info) noexcept {
  return copy_structure_on_host(from_handle(device), "vkCopyAccelerationStructureKHR", operation, *info);
}

VKAPI_ATTR VkResult VKAPI_CALL
copy_acceleration_structure_to_memory_khr(VkDevice device, VkDeferredOperationKHR operation,
                                          const VkCopyAccelerationStructureToMemoryInfoKHR* info) noexcept {
  return copy_structure_on_host(from_handle(device), "vkCopyAccelerationStructureToMemoryKHR", operation, *info);
}

VKAPI_ATTR VkResult VKAPI_CALL
copy_memory_to_acceleration_structure_khr(VkDevice device, VkDeferredOperationKHR operation,
                                          const VkCopyMemoryToAccelerationStructureInfoKHR* info) noexcept {
  return copy_structure_on_host(from_handle(device), "vkCopyMemoryToAccelerationStructureKHR", operation, *info);
}

VKAPI_ATTR void VKAPI_CALL
get_device_acceleration_structure_compatibility_khr(VkDevice, const VkAccelerationStructureVersionInfoKHR* info,
                                                    VkAccelerationStructureCompatibilityKHR* out) noexcept {
  *out = ray::is_compatible(reinterpret_cast<const std::byte*>(info->pVersionData), own_driver_uuid())
             ? VK_ACCELERATION_STRUCTURE_COMPATIBILITY_COMPATIBLE_KHR
             : VK_ACCELERATION_STRUCTURE_COMPATIBILITY_INCOMPATIBLE_KHR;
}

VKAPI_ATTR void VKAPI_CALL cmd_write_acceleration_structures_properties_khr(
    VkCommandBuffer handle, uint32_t count, const VkAccelerationStructureKHR* structures, VkQueryType, VkQueryPool pool,
    uint32_t first) noexcept {
  record(handle, "vkCmdWriteAccelerationStructuresPropertiesKHR", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto queries = from_handle(pool).range(first, count);
    if (!queries) return queries.error();
    for (uint32_t index = 0; index < count; ++index) {
      recorder.add(cmdbuf::MeasureStructure{place_of(structures[index]), queries->pool, first + index});
      recorder.add(cmdbuf::EndQuery{queries->pool, first + index});
    }
    return base::Done{};
  });
}

VKAPI_ATTR VkResult VKAPI_CALL write_acceleration_structures_properties_khr(
    VkDevice, uint32_t count, const VkAccelerationStructureKHR* structures, VkQueryType type, size_t size_bytes,
    void* data, size_t stride_bytes) noexcept {
  return guard("vkWriteAccelerationStructuresPropertiesKHR", [&]() -> base::Status {
    for (size_t index = 0; index < count; ++index) {
      const uint64_t value = ray::query_structure(place_of(structures[index]), type);
      if (index * stride_bytes + sizeof(value) > size_bytes) {
        return base::Error{base::ErrorKind::invalid_input,
                           base::format_text("%u results with a stride of %zu do not fit in %zu bytes", count,
                                             stride_bytes, size_bytes)};
      }
      std::memcpy(static_cast<std::byte*>(data) + index * stride_bytes, &value, sizeof(value));
    }
    return base::Done{};
  });
}

}  // namespace tuff::icd

// VK_EXT_device_fault: the reason for a loss, as it was printed.
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL get_device_fault_info_ext(VkDevice device, VkDeviceFaultCountsEXT* counts,
                                                         VkDeviceFaultInfoEXT* info) noexcept {
  return guard("vkGetDeviceFaultInfoEXT", [&] {
    *counts = {counts->sType, counts->pNext};
    if (info == nullptr) return;
    info->description[from_handle(device).sync().loss_reason().copy(info->description, VK_MAX_DESCRIPTION_SIZE - 1)] =
        0;
  });
}

}  // namespace tuff::icd

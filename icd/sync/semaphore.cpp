#include "icd/sync/semaphore.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/queue.h"
#include "icd/sync/sharing.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_semaphore(VkDevice device, const VkSemaphoreCreateInfo* info,
                                                const VkAllocationCallbacks* allocator, VkSemaphore* out) noexcept {
  return guard("vkCreateSemaphore", [&] {
    const auto* type = find_next<VkSemaphoreTypeCreateInfo>(info->pNext);
    const bool is_timeline = type != nullptr && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    const auto* exported = find_next<VkExportSemaphoreCreateInfo>(info->pNext);
    return make_with_payloads<Semaphore>(
        from_handle(device), allocator, out,
        exported != nullptr && (exported->handleTypes & VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT) != 0,
        is_timeline, is_timeline ? type->initialValue : 0);
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_semaphore(VkDevice device, VkSemaphore semaphore,
                                             const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, semaphore);
}

VKAPI_ATTR VkResult VKAPI_CALL get_semaphore_counter_value(VkDevice handle, VkSemaphore semaphore,
                                                           uint64_t* value) noexcept {
  Device& device = from_handle(handle);
  *value = device.sync().read(from_handle(semaphore).counter());
  device.host_saw(from_handle(semaphore).counter(), *value);
  return after_wait(device.sync().status());
}

VKAPI_ATTR VkResult VKAPI_CALL signal_semaphore(VkDevice device, const VkSemaphoreSignalInfo* info) noexcept {
  from_handle(device).host_signals(from_handle(info->semaphore).next_signal(info->value));
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL wait_semaphores(VkDevice handle, const VkSemaphoreWaitInfo* info,
                                               uint64_t timeout_ns) noexcept {
  Device& device = from_handle(handle);
  const uint32_t needed = (info->flags & VK_SEMAPHORE_WAIT_ANY_BIT) != 0 ? 1 : info->semaphoreCount;
  const VkResult result = device.sync().wait(timeout_ns, [&] {
    uint32_t reached = 0;
    for (uint32_t i = 0; i < info->semaphoreCount; ++i) {
      if (from_handle(info->pSemaphores[i]).counter().value >= info->pValues[i]) ++reached;
    }
    return reached >= needed;
  });
  for (uint32_t i = 0; i < info->semaphoreCount && result == VK_SUCCESS; ++i) {
    const cmdbuf::Counter& counter = from_handle(info->pSemaphores[i]).counter();
    if (counter.value >= info->pValues[i]) device.host_saw(counter, info->pValues[i]);
  }
  return after_wait(result);
}

}  // namespace tuff::icd

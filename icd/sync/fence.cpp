#include "icd/sync/fence.h"

#include <algorithm>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/queue.h"
#include "icd/sync/sharing.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_fence(VkDevice device, const VkFenceCreateInfo* info,
                                            const VkAllocationCallbacks* allocator, VkFence* out) noexcept {
  return guard("vkCreateFence", [&] {
    const auto* exported = find_next<VkExportFenceCreateInfo>(info->pNext);
    return make_with_payloads<Fence>(
        from_handle(device), allocator, out,
        exported != nullptr && (exported->handleTypes & VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT) != 0,
        (info->flags & VK_FENCE_CREATE_SIGNALED_BIT) != 0);
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_fence(VkDevice device, VkFence fence,
                                         const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL reset_fences(VkDevice device, uint32_t count, const VkFence* fences) noexcept {
  from_handle(device).sync().update([&] {
    for (VkFence fence : std::span(fences, count)) from_handle(fence).reset();
  });
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL get_fence_status(VkDevice handle, VkFence fence) noexcept {
  Device& device = from_handle(handle);
  const VkResult result = device.sync().wait(0, [&] { return from_handle(fence).is_signalled(); });
  if (result == VK_SUCCESS) device.host_saw(*from_handle(fence).signal_point().counter, 1);
  return result == VK_TIMEOUT ? VK_NOT_READY : after_wait(result);
}

VKAPI_ATTR VkResult VKAPI_CALL wait_for_fences(VkDevice handle, uint32_t count, const VkFence* fences,
                                               VkBool32 wait_all, uint64_t timeout_ns) noexcept {
  Device& device = from_handle(handle);
  const auto is_signalled = [](VkFence fence) { return from_handle(fence).is_signalled(); };
  const VkResult result = device.sync().wait(timeout_ns, [&] {
    return wait_all ? std::all_of(fences, fences + count, is_signalled)
                    : std::any_of(fences, fences + count, is_signalled);
  });
  for (VkFence fence : std::span(fences, device.checker() != nullptr ? count : 0)) {
    const cmdbuf::Counter& counter = *from_handle(fence).signal_point().counter;
    if (result == VK_SUCCESS) device.host_saw(counter, counter.value);
  }
  return after_wait(result);
}

}  // namespace tuff::icd

#include "icd/ray/deferred_operation.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

struct DeferredOperation : Object {
  using Handle = VkDeferredOperationKHR;
};
TUFF_DEFINE_HANDLE(DeferredOperation);

VKAPI_ATTR VkResult VKAPI_CALL create_deferred_operation_khr(VkDevice device, const VkAllocationCallbacks* allocator,
                                                             VkDeferredOperationKHR* out) noexcept {
  return guard("vkCreateDeferredOperationKHR",
               [&] { *out = to_handle(from_handle(device).make<DeferredOperation>(allocator)); });
}

VKAPI_ATTR void VKAPI_CALL destroy_deferred_operation_khr(VkDevice device, VkDeferredOperationKHR operation,
                                                          const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, operation);
}

// Zero is for an operation that has completed.
VKAPI_ATTR uint32_t VKAPI_CALL get_deferred_operation_max_concurrency_khr(VkDevice, VkDeferredOperationKHR) noexcept {
  return 0;
}

VKAPI_ATTR VkResult VKAPI_CALL get_deferred_operation_result_khr(VkDevice, VkDeferredOperationKHR) noexcept {
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL deferred_operation_join_khr(VkDevice, VkDeferredOperationKHR) noexcept {
  return VK_SUCCESS;
}

}  // namespace tuff::icd

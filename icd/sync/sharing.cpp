// Fences and semaphores as files. Only the kernel can make a sync file, so exporting one waits for the signal, and then
// gives the -1 that stands for a file that has been signalled.
#include "icd/sync/sharing.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/queue.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

namespace tuff::icd {
namespace {

VkResult export_opaque(const char* call, const Payloads& payloads, int* out) {
  const base::Result<int> file = payloads.export_opaque();
  if (!file) return fail(call, file.error(), VK_ERROR_TOO_MANY_OBJECTS);
  *out = *file;
  return VK_SUCCESS;
}

VkResult import_payload(const char* call, VkDevice device, Payloads& payloads, int file, bool is_sync_file,
                        bool is_temporary) {
  return guard(call, [&] {
    cmdbuf::SyncDomain& domain = from_handle(device).sync();
    const base::Status imported =
        is_sync_file ? payloads.import_sync_file(domain, file) : payloads.import_opaque(domain, file, is_temporary);
    return imported ? VK_SUCCESS : fail(call, imported.error(), VK_ERROR_INVALID_EXTERNAL_HANDLE);
  });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL get_physical_device_external_fence_properties(VkPhysicalDevice,
                                                                         const VkPhysicalDeviceExternalFenceInfo* info,
                                                                         VkExternalFenceProperties* out) noexcept {
  constexpr VkFlags types = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
  *out = {out->sType, out->pNext};
  if ((info->handleType & types) == 0) return;
  out->exportFromImportedHandleTypes = info->handleType | VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
  out->compatibleHandleTypes = types;
  out->externalFenceFeatures = VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

VKAPI_ATTR void VKAPI_CALL get_physical_device_external_semaphore_properties(
    VkPhysicalDevice, const VkPhysicalDeviceExternalSemaphoreInfo* info, VkExternalSemaphoreProperties* out) noexcept {
  const auto* kind = find_next<VkSemaphoreTypeCreateInfo>(info->pNext);
  VkFlags types = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  if (kind == nullptr || kind->semaphoreType == VK_SEMAPHORE_TYPE_BINARY)
    types |= VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
  *out = {out->sType, out->pNext};
  if ((info->handleType & types) == 0) return;
  out->exportFromImportedHandleTypes = info->handleType | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  out->compatibleHandleTypes = types;
  out->externalSemaphoreFeatures =
      VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

VKAPI_ATTR VkResult VKAPI_CALL get_fence_fd_khr(VkDevice device, const VkFenceGetFdInfoKHR* info, int* out) noexcept {
  static constexpr const char* call = "vkGetFenceFdKHR";
  return guard(call, [&] {
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
      return export_opaque(call, from_handle(info->fence).payloads, out);
    *out = -1;
    const VkResult result = wait_for_fences(device, 1, &info->fence, VK_TRUE, cmdbuf::wait_forever);
    return result == VK_SUCCESS ? reset_fences(device, 1, &info->fence) : result;
  });
}

VKAPI_ATTR VkResult VKAPI_CALL get_semaphore_fd_khr(VkDevice device, const VkSemaphoreGetFdInfoKHR* info,
                                                    int* out) noexcept {
  static constexpr const char* call = "vkGetSemaphoreFdKHR";
  return guard(call, [&] {
    Semaphore& semaphore = from_handle(info->semaphore);
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
      return export_opaque(call, semaphore.payloads, out);
    *out = -1;
    cmdbuf::Submission taken;
    semaphore.add_wait(taken);
    const cmdbuf::SyncPoint point = taken.waits[0];
    const VkResult result =
        from_handle(device).sync().wait(cmdbuf::wait_forever, [&] { return point.counter->value >= point.value; });
    from_handle(device).host_saw(*point.counter, point.value);
    return after_wait(result);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL import_fence_fd_khr(VkDevice device, const VkImportFenceFdInfoKHR* info) noexcept {
  return import_payload("vkImportFenceFdKHR", device, from_handle(info->fence).payloads, info->fd,
                        info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT,
                        (info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT) != 0);
}

VKAPI_ATTR VkResult VKAPI_CALL import_semaphore_fd_khr(VkDevice device,
                                                       const VkImportSemaphoreFdInfoKHR* info) noexcept {
  return import_payload("vkImportSemaphoreFdKHR", device, from_handle(info->semaphore).payloads, info->fd,
                        info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT,
                        (info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT) != 0);
}

}  // namespace tuff::icd

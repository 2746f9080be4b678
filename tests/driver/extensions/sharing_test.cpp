// Fences and semaphores that two devices share through files.
#include "tests/driver/harness/resources.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr uint64_t brief_wait_ns = 2'000'000;

struct SharingGpu : Gpu {
  SharingGpu() : Gpu({"VK_KHR_external_fence_fd", "VK_KHR_external_semaphore_fd"}) {}

  VkFence make_exportable_fence(VkExternalFenceHandleTypeFlags type) {
    const VkExportFenceCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, nullptr, type};
    return create(vkCreateFence, vkDestroyFence, {VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &exported});
  }
};

VkFence share_fence(const Gpu& owner, VkFence fence, Gpu& guest, VkExternalFenceHandleTypeFlagBits type,
                    VkFenceImportFlags flags) {
  const VkFenceGetFdInfoKHR request{VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, nullptr, fence, type};
  VkImportFenceFdInfoKHR import{VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, nullptr, guest.make_fence(), flags, type};
  succeed(vkGetFenceFdKHR(owner.device, &request, &import.fd));
  succeed(vkImportFenceFdKHR(guest.device, &import));
  return import.fence;
}

TEST_CASE("a fence that is shared as an opaque file is signalled and reset for both devices", "[driver][tuff]") {
  constexpr auto type = VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
  SharingGpu owner;
  SharingGpu guest;
  VkFence own = owner.make_exportable_fence(type);
  VkFence shared = share_fence(owner, own, guest, type, 0);
  CHECK(vkWaitForFences(guest.device, 1, &shared, VK_TRUE, brief_wait_ns) == VK_TIMEOUT);
  owner.submit({.fence = own});
  CHECK(vkWaitForFences(guest.device, 1, &shared, VK_TRUE, patience_ns) == VK_SUCCESS);
  succeed(vkQueueWaitIdle(owner.queue));
  succeed(vkResetFences(guest.device, 1, &shared));
  CHECK(vkGetFenceStatus(owner.device, own) == VK_NOT_READY);
}

TEST_CASE("exporting a sync file resets the fence, and its import lasts until a reset", "[driver]") {
  // Vulkan, "Importing Fence Payloads": a sync file has copy transference, and is imported temporarily.
  constexpr auto type = VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
  SharingGpu owner;
  SharingGpu guest;
  VkFence own = owner.make_exportable_fence(type);
  owner.submit({.fence = own});
  VkFence shared = share_fence(owner, own, guest, type, VK_FENCE_IMPORT_TEMPORARY_BIT);
  CHECK(vkGetFenceStatus(owner.device, own) == VK_NOT_READY);
  CHECK(vkWaitForFences(guest.device, 1, &shared, VK_TRUE, patience_ns) == VK_SUCCESS);
  succeed(vkResetFences(guest.device, 1, &shared));
  CHECK(vkGetFenceStatus(guest.device, shared) == VK_NOT_READY);
}

TEST_CASE("a queue waits for each signal of another device's semaphore", "[driver][tuff]") {
  constexpr auto type = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
  const VkSemaphoreType kind = GENERATE(VK_SEMAPHORE_TYPE_BINARY, VK_SEMAPHORE_TYPE_TIMELINE);
  SharingGpu owner;
  SharingGpu guest;
  const VkSemaphoreTypeCreateInfo typed{VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, nullptr, kind};
  const VkExportSemaphoreCreateInfo exported{VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, &typed, type};
  VkSemaphore own =
      owner.create(vkCreateSemaphore, vkDestroySemaphore, {VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &exported});
  VkSemaphore shared = guest.make_semaphore(kind);
  const VkSemaphoreGetFdInfoKHR request{VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, nullptr, own, type};
  VkImportSemaphoreFdInfoKHR import{VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, nullptr, shared, 0, type};
  succeed(vkGetSemaphoreFdKHR(owner.device, &request, &import.fd));
  succeed(vkImportSemaphoreFdKHR(guest.device, &import));

  VkSemaphore gate = owner.make_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
  for (uint64_t turn = 1; turn <= 2; ++turn) {
    owner.submit({.waits = {{gate, turn}}, .signals = {{own, turn}}});
    VkFence done = guest.make_fence();
    guest.submit({.waits = {{shared, turn}}, .fence = done});
    CHECK(vkWaitForFences(guest.device, 1, &done, VK_TRUE, brief_wait_ns) == VK_TIMEOUT);
    const VkSemaphoreSignalInfo open{VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, nullptr, gate, turn};
    succeed(vkSignalSemaphore(owner.device, &open));
    CHECK(vkWaitForFences(guest.device, 1, &done, VK_TRUE, patience_ns) == VK_SUCCESS);
    succeed(vkQueueWaitIdle(owner.queue));
  }
}

}  // namespace
}  // namespace tuff::test

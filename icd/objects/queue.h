// A VkQueue, which its device makes and owns.
#pragma once

#include "cmdbuf/execute/queue_thread.h"
#include "icd/debug/messenger.h"
#include "icd/objects/device.h"

namespace tuff::icd {

struct Queue : Object {
  using Handle = VkQueue;

  explicit Queue(Device& owner)
      : device(owner), runner({owner.sync(), owner.pool(), owner.tables(), owner.memory_layout()}, owner.watchdog()) {}

  Device& device;
  cmdbuf::QueueThread runner;
};
TUFF_DEFINE_HANDLE(Queue);

// Each submission waits for its batch's semaphores, and signals them. There is at least one, for the fence.
VkResult submit_between_semaphores(Queue& queue, std::span<cmdbuf::Submission> submissions,
                                   std::span<const VkBindSparseInfo> batches, VkFence fence);

// For a call that may have waited for the queues: delivers what they reported meanwhile, and returns `result`.
inline VkResult after_wait(VkResult result) noexcept {
  deliver_reports();
  return result;
}

}  // namespace tuff::icd

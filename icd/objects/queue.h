// A VkQueue, which its device makes and owns.
#pragma once

#include "check/queue_checker.h"
#include "cmdbuf/execute/queue_thread.h"
#include "icd/debug/messenger.h"
#include "icd/objects/device.h"

namespace tuff::icd {

struct Queue : Object {
  using Handle = VkQueue;

  // `index` counts the device's queues.
  Queue(Device& owner, uint32_t index)
      : device(owner),
        checker(owner.checker() != nullptr ? std::make_unique<check::QueueChecker>(*owner.checker(), index) : nullptr),
        runner({owner.sync(), owner.pool(), owner.tables(), owner.memory_layout(), checker.get()}, owner.watchdog()) {}

  VkResult wait_idle();

  Device& device;
  std::unique_ptr<check::QueueChecker> checker;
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

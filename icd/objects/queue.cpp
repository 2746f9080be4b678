#include "icd/objects/queue.h"

#include "icd/checked/recording.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

namespace tuff::icd {
namespace {

VkCommandBuffer command_buffer_of(const VkSubmitInfo& info, uint32_t index) { return info.pCommandBuffers[index]; }
VkCommandBuffer command_buffer_of(const VkSubmitInfo2& info, uint32_t index) {
  return info.pCommandBufferInfos[index].commandBuffer;
}

uint32_t command_buffer_count(const VkSubmitInfo& info) { return info.commandBufferCount; }
uint32_t command_buffer_count(const VkSubmitInfo2& info) { return info.commandBufferInfoCount; }

// Only checked mode reads stage masks: a submission waits before all of its work and signals after all of it.
template <class Info>
void add_semaphores(const Info& info, cmdbuf::Submission& submission) {
  const auto* found = find_next<VkTimelineSemaphoreSubmitInfo>(info.pNext);
  const VkTimelineSemaphoreSubmitInfo values = found != nullptr ? *found : VkTimelineSemaphoreSubmitInfo{};
  for (uint32_t i = 0; i < info.waitSemaphoreCount; ++i) {
    const bool has_value = values.pWaitSemaphoreValues != nullptr && i < values.waitSemaphoreValueCount;
    from_handle(info.pWaitSemaphores[i]).add_wait(submission, has_value ? values.pWaitSemaphoreValues[i] : 0);
    if constexpr (std::is_same_v<Info, VkSubmitInfo>) {
      if (info.pWaitDstStageMask != nullptr) submission.waits.back().stages = info.pWaitDstStageMask[i];
    }
  }
  for (uint32_t i = 0; i < info.signalSemaphoreCount; ++i) {
    const bool has_value = values.pSignalSemaphoreValues != nullptr && i < values.signalSemaphoreValueCount;
    from_handle(info.pSignalSemaphores[i]).add_signal(submission, has_value ? values.pSignalSemaphoreValues[i] : 0);
  }
}

void add_semaphores(const VkSubmitInfo2& info, cmdbuf::Submission& submission) {
  for (const VkSemaphoreSubmitInfo& wait : std::span(info.pWaitSemaphoreInfos, info.waitSemaphoreInfoCount)) {
    from_handle(wait.semaphore).add_wait(submission, wait.value);
    submission.waits.back().stages = wait.stageMask;
  }
  for (const VkSemaphoreSubmitInfo& signal : std::span(info.pSignalSemaphoreInfos, info.signalSemaphoreInfoCount)) {
    from_handle(signal.semaphore).add_signal(submission, signal.value);
    submission.signals.back().stages = signal.stageMask;
  }
}

template <class Info>
VkResult hand_over(Queue& queue, std::span<cmdbuf::Submission> submissions, std::span<const Info> batches,
                   VkFence fence) {
  try {
    for (size_t batch = 0; batch < batches.size(); ++batch) add_semaphores(batches[batch], submissions[batch]);
    if (fence != VK_NULL_HANDLE) submissions.back().signals.push_back(from_handle(fence).signal_point());
    for (cmdbuf::Submission& submission : submissions) queue.runner.submit(std::move(submission));
  } catch (const std::exception& error) {
    // Semaphores have changed, and Vulkan allows only this result for a failure that cannot be undone.
    queue.device.sync().lose(error.what());
  }
  return after_wait(queue.device.sync().status());
}

template <class Info>
VkResult submit_batches(const char* call, Queue& queue, std::span<const Info> batches, VkFence fence) {
  std::vector<cmdbuf::Submission> submissions(std::max<size_t>(batches.size(), 1));
  for (size_t batch = 0; batch < batches.size(); ++batch) {
    for (uint32_t i = 0; i < command_buffer_count(batches[batch]); ++i) {
      const cmdbuf::Recorder& recorder = from_handle(command_buffer_of(batches[batch], i)).recorder;
      if (recorder.error()) {
        return fail(call, VK_ERROR_UNKNOWN, "a command buffer failed to record: " + recorder.error()->message);
      }
      submissions[batch].lists.push_back(&recorder.list());
      if (queue.checker) note_submitted(from_handle(command_buffer_of(batches[batch], i)), submissions[batch]);
    }
    if (cmdbuf::Capture& capture = queue.device.capture(); capture.wants_attachments())
      submissions[batch].callback = [lists = submissions[batch].lists] { cmdbuf::Capture::submitted(lists); };
  }

  return hand_over(queue, submissions, batches, fence);
}

}  // namespace

VkResult Queue::wait_idle() {
  const uint64_t count = checker ? checker->submitted_count() : 0;
  const VkResult result = runner.wait_idle();
  if (checker) checker->host_saw(count);
  return result;
}

VkResult submit_between_semaphores(Queue& queue, std::span<cmdbuf::Submission> submissions,
                                   std::span<const VkBindSparseInfo> batches, VkFence fence) {
  return hand_over(queue, submissions, batches, fence);
}

VKAPI_ATTR VkResult VKAPI_CALL queue_submit(VkQueue queue, uint32_t count, const VkSubmitInfo* batches,
                                            VkFence fence) noexcept {
  const char* call = "vkQueueSubmit";
  return guard(call, [&] { return submit_batches(call, from_handle(queue), std::span(batches, count), fence); });
}

VKAPI_ATTR VkResult VKAPI_CALL queue_submit2(VkQueue queue, uint32_t count, const VkSubmitInfo2* batches,
                                             VkFence fence) noexcept {
  const char* call = "vkQueueSubmit2";
  return guard(call, [&] { return submit_batches(call, from_handle(queue), std::span(batches, count), fence); });
}

VKAPI_ATTR VkResult VKAPI_CALL queue_wait_idle(VkQueue handle) noexcept {
  Queue& queue = from_handle(handle);
  return after_wait(queue.wait_idle());
}

}  // namespace tuff::icd

// Binds transform feedback buffers, and turns capture on and off.
#include "icd/commands/checks.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"

namespace tuff::icd {
namespace {

base::Result<cmdbuf::FeedbackCounters> to_counters(uint32_t first, uint32_t count, const VkBuffer* buffers,
                                                   const VkDeviceSize* offsets) {
  cmdbuf::FeedbackCounters counters{};
  if (auto fits = check_limit("counter buffers", first, count, counters.size()); !fits) return fits.error();
  for (uint32_t i = 0; buffers != nullptr && i < count; ++i) {
    if (buffers[i] == VK_NULL_HANDLE) continue;
    const auto counter = buffer_bytes(buffers[i], offsets != nullptr ? offsets[i] : 0, sizeof(uint32_t));
    if (!counter) return counter.error();
    counters[first + i] = counter->data();
  }
  return counters;
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_bind_transform_feedback_buffers_ext(VkCommandBuffer handle, uint32_t first,
                                                                   uint32_t count, const VkBuffer* buffers,
                                                                   const VkDeviceSize* offsets,
                                                                   const VkDeviceSize* sizes) noexcept {
  record(handle, "vkCmdBindTransformFeedbackBuffersEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    if (auto fits = check_limit("bindings", first, count, base::max_feedback_buffers); !fits) return fits;
    for (uint32_t i = 0; i < count; ++i) {
      const auto range = buffer_bytes(buffers[i], offsets[i], sizes != nullptr ? sizes[i] : VK_WHOLE_SIZE);
      if (!range) return range.error();
      // A counter has 32 bits.
      recorder.feedback_buffers()[first + i] = {range->data(), std::min<uint64_t>(range->size(), UINT32_MAX)};
    }
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_begin_transform_feedback_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                            const VkBuffer* buffers,
                                                            const VkDeviceSize* offsets) noexcept {
  record(handle, "vkCmdBeginTransformFeedbackEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto counters = to_counters(first, count, buffers, offsets);
    if (!counters) return counters.error();
    recorder.add(cmdbuf::BeginFeedback{recorder.feedback_buffers(), *counters});
    return base::Done{};
  });
}

VKAPI_ATTR void VKAPI_CALL cmd_end_transform_feedback_ext(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                          const VkBuffer* buffers,
                                                          const VkDeviceSize* offsets) noexcept {
  record(handle, "vkCmdEndTransformFeedbackEXT", [&](cmdbuf::Recorder& recorder) -> base::Status {
    const auto counters = to_counters(first, count, buffers, offsets);
    if (!counters) return counters.error();
    recorder.add(cmdbuf::EndFeedback{*counters});
    return base::Done{};
  });
}

}  // namespace tuff::icd

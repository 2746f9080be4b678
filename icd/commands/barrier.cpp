// Barriers and events. Memory is coherent and images have one layout, so a barrier's details do not matter: inside a
// pass it finishes the draws so far, and outside one nothing overlaps.
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/sync/event.h"

namespace tuff::icd {
namespace {

void record_event_state(VkCommandBuffer handle, VkEvent event, bool is_set) {
  record(handle, is_set ? "vkCmdSetEvent" : "vkCmdResetEvent",
         [&](cmdbuf::Recorder& recorder) { recorder.add(cmdbuf::SetEvent{from_handle(event).state(is_set)}); });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_pipeline_barrier(VkCommandBuffer handle, VkPipelineStageFlags, VkPipelineStageFlags,
                                                VkDependencyFlags, uint32_t, const VkMemoryBarrier*, uint32_t,
                                                const VkBufferMemoryBarrier*, uint32_t,
                                                const VkImageMemoryBarrier*) noexcept {
  cmd_pipeline_barrier2(handle, nullptr);
}

VKAPI_ATTR void VKAPI_CALL cmd_pipeline_barrier2(VkCommandBuffer handle, const VkDependencyInfo*) noexcept {
  record(handle, "vkCmdPipelineBarrier", [](cmdbuf::Recorder& recorder) { recorder.barrier(); });
}

VKAPI_ATTR void VKAPI_CALL cmd_set_event(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags) noexcept {
  record_event_state(handle, event, true);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_event2(VkCommandBuffer handle, VkEvent event, const VkDependencyInfo*) noexcept {
  record_event_state(handle, event, true);
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_event(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags) noexcept {
  record_event_state(handle, event, false);
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_event2(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags2) noexcept {
  record_event_state(handle, event, false);
}

VKAPI_ATTR void VKAPI_CALL cmd_wait_events(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                                           VkPipelineStageFlags, VkPipelineStageFlags, uint32_t, const VkMemoryBarrier*,
                                           uint32_t, const VkBufferMemoryBarrier*, uint32_t,
                                           const VkImageMemoryBarrier*) noexcept {
  cmd_wait_events2(handle, count, events, nullptr);
}

VKAPI_ATTR void VKAPI_CALL cmd_wait_events2(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                                            const VkDependencyInfo*) noexcept {
  record(handle, "vkCmdWaitEvents", [&](cmdbuf::Recorder& recorder) {
    for (VkEvent event : std::span(events, count)) recorder.add(cmdbuf::WaitEvent{&from_handle(event).counter});
  });
}

}  // namespace tuff::icd

// Barriers and events. Memory is coherent and images have one layout, so a barrier's details matter only to
// checked mode: inside a pass it finishes the draws so far, and outside one nothing overlaps.
#include "icd/checked/barriers.h"
#include "icd/commands/command_buffer.h"
#include "icd/entry_points.h"
#include "icd/sync/event.h"

namespace tuff::icd {
namespace {

void record_event_state(VkCommandBuffer handle, VkEvent event, bool is_set, check::Stages stages = 0) {
  record(handle, is_set ? "vkCmdSetEvent" : "vkCmdResetEvent", [&](cmdbuf::Recorder& recorder) {
    if (is_set && from_handle(handle).checked)
      add_remark(recorder, check::EventSet{&from_handle(event).counter, stages});
    recorder.add(cmdbuf::SetEvent{from_handle(event).state(is_set)});
  });
}

template <class Barriers>
void record_barrier(VkCommandBuffer handle, const Barriers& barriers) {
  record(handle, "vkCmdPipelineBarrier", [&](cmdbuf::Recorder& recorder) {
    recorder.barrier();
    if (from_handle(handle).checked) remark_on(from_handle(handle), barriers);
  });
}

template <class Barriers>
void record_wait(VkCommandBuffer handle, std::span<const VkEvent> events, const Barriers* barriers) {
  record(handle, "vkCmdWaitEvents", [&](cmdbuf::Recorder& recorder) {
    for (VkEvent event : events) recorder.add(cmdbuf::WaitEvent{&from_handle(event).counter});
    if (from_handle(handle).checked) remark_on(from_handle(handle), *barriers, events);
  });
}

}  // namespace

VKAPI_ATTR void VKAPI_CALL cmd_pipeline_barrier(VkCommandBuffer handle, VkPipelineStageFlags source,
                                                VkPipelineStageFlags target, VkDependencyFlags, uint32_t memory_count,
                                                const VkMemoryBarrier* memory, uint32_t buffer_count,
                                                const VkBufferMemoryBarrier* buffers, uint32_t image_count,
                                                const VkImageMemoryBarrier* images) noexcept {
  record_barrier(handle,
                 OldBarriers{source, target, {memory, memory_count}, {buffers, buffer_count}, {images, image_count}});
}

VKAPI_ATTR void VKAPI_CALL cmd_pipeline_barrier2(VkCommandBuffer handle, const VkDependencyInfo* info) noexcept {
  record_barrier(handle, *info);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_event(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags stages) noexcept {
  record_event_state(handle, event, true, stages);
}

VKAPI_ATTR void VKAPI_CALL cmd_set_event2(VkCommandBuffer handle, VkEvent event,
                                          const VkDependencyInfo* info) noexcept {
  record_event_state(handle, event, true, from_handle(handle).checked ? source_stages_of(*info) : 0);
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_event(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags) noexcept {
  record_event_state(handle, event, false);
}

VKAPI_ATTR void VKAPI_CALL cmd_reset_event2(VkCommandBuffer handle, VkEvent event, VkPipelineStageFlags2) noexcept {
  record_event_state(handle, event, false);
}

VKAPI_ATTR void VKAPI_CALL cmd_wait_events(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                                           VkPipelineStageFlags source, VkPipelineStageFlags target,
                                           uint32_t memory_count, const VkMemoryBarrier* memory, uint32_t buffer_count,
                                           const VkBufferMemoryBarrier* buffers, uint32_t image_count,
                                           const VkImageMemoryBarrier* images) noexcept {
  const OldBarriers barriers{source, target, {memory, memory_count}, {buffers, buffer_count}, {images, image_count}};
  record_wait(handle, {events, count}, &barriers);
}

VKAPI_ATTR void VKAPI_CALL cmd_wait_events2(VkCommandBuffer handle, uint32_t count, const VkEvent* events,
                                            const VkDependencyInfo* infos) noexcept {
  for (uint32_t i = 0; i < count; ++i) record_wait(handle, {events + i, 1}, infos + i);
}

}  // namespace tuff::icd

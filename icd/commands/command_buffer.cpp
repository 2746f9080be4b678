#include "icd/commands/command_buffer.h"

#include "base/values/poison.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"

namespace tuff::icd {

CommandBuffer::CommandBuffer(Device& owner, VkCommandBufferLevel level, std::pmr::memory_resource* memory)
    : device(owner), is_secondary(level == VK_COMMAND_BUFFER_LEVEL_SECONDARY), recorder(memory) {
  if (owner.extensions().has(VK_EXT_DEPTH_RANGE_UNRESTRICTED_EXTENSION_NAME)) recorder.allow_unrestricted_depth();
  if (check::Checker* checker = owner.checker()) {
    checked = std::make_unique<CheckedRecording>(*checker);
    checker->objects().add(to_handle(*this), "command buffer");
  }
}

CommandBuffer::~CommandBuffer() {
  if (checked) checked->restart(to_handle(*this));
}

void CommandBuffer::reset(bool release_memory) {
  const base::UnwatchedAccesses unwatched;  // It may be the last to hold a shader.
  render_pass = {};
  if (checked) checked->restart(to_handle(*this));
  if (release_memory) {
    recorder.release_memory();
  } else {
    recorder.reset();
  }
}

void refuse(VkCommandBuffer handle, const char* call, const char* what) noexcept {
  record(handle, call, [&](cmdbuf::Recorder&) -> base::Status {
    return base::Error{base::ErrorKind::unsupported, std::string(what) + " is not supported"};
  });
}

VKAPI_ATTR VkResult VKAPI_CALL begin_command_buffer(VkCommandBuffer handle,
                                                    const VkCommandBufferBeginInfo* info) noexcept {
  CommandBuffer& buffer = from_handle(handle);
  buffer.reset(false);
  if (buffer.checked) {
    using enum cmdbuf::BindPoint;
    for (const cmdbuf::BindPoint point : {graphics, compute, rays})
      base::fill_with_poison(buffer.recorder.bindings(point).push_constants);
  }
  const void* inherited =
      buffer.is_secondary && info->pInheritanceInfo != nullptr ? info->pInheritanceInfo->pNext : nullptr;
  if (const auto* heaps = find_next<VkCommandBufferInheritanceDescriptorHeapInfoEXT>(inherited)) {
    if (heaps->pSamplerHeapBindInfo != nullptr) cmd_bind_sampler_heap_ext(handle, heaps->pSamplerHeapBindInfo);
    if (heaps->pResourceHeapBindInfo != nullptr) cmd_bind_resource_heap_ext(handle, heaps->pResourceHeapBindInfo);
  }
  if (buffer.is_secondary && (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) != 0) {
    buffer.recorder.continue_pass();
    if (const auto* locations = find_next<VkRenderingAttachmentLocationInfo>(inherited)) {
      cmd_set_rendering_attachment_locations(handle, locations);
    }
  }
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL end_command_buffer(VkCommandBuffer handle) noexcept {
  return guard("vkEndCommandBuffer", [&] { return from_handle(handle).recorder.finish(); });
}

VKAPI_ATTR VkResult VKAPI_CALL reset_command_buffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags) noexcept {
  from_handle(handle).reset((flags & VK_COMMAND_BUFFER_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL cmd_execute_commands(VkCommandBuffer handle, uint32_t count,
                                                const VkCommandBuffer* secondaries) noexcept {
  record(handle, "vkCmdExecuteCommands", [&](cmdbuf::Recorder& recorder) -> base::Status {
    for (VkCommandBuffer secondary : std::span(secondaries, count)) {
      const cmdbuf::Recorder& recorded = from_handle(secondary).recorder;
      if (recorded.error()) return *recorded.error();
      recorder.add(cmdbuf::ExecuteCommands{&recorded.list()});
      if (from_handle(handle).checked)
        from_handle(secondary).checked->add_mentions_to(from_handle(handle).checked->mentions, secondary);
    }
    return base::Done{};
  });
}

// A device group has one device, so only one mask is valid.
VKAPI_ATTR void VKAPI_CALL cmd_set_device_mask(VkCommandBuffer, uint32_t) noexcept {}

}  // namespace tuff::icd

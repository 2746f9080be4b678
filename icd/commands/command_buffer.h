// A VkCommandBuffer, and `record`, through which commands reach it. A vkCmd call returns nothing, so its failure is
// kept for vkEndCommandBuffer to report.
#pragma once

#include "cmdbuf/record/recorder.h"
#include "cmdbuf/record/render_pass.h"
#include "icd/checked/recording.h"
#include "icd/debug/messenger.h"
#include "icd/handle.h"

namespace tuff::icd {

class Device;

inline constexpr uint32_t max_descriptor_buffers = 32;

struct CommandBuffer : Object {
  using Handle = VkCommandBuffer;

  // The VkRenderPass instance that is being recorded.
  struct ActiveRenderPass {
    const cmdbuf::RenderPass* pass = nullptr;
    std::span<const SubpassDependency> dependencies;
    cmdbuf::RenderTargets targets;
    uint32_t subpass = 0;
  };

  CommandBuffer(Device& owner, VkCommandBufferLevel level, std::pmr::memory_resource* memory);

  ~CommandBuffer();
  void reset(bool release_memory);

  Device& device;
  bool is_secondary;
  size_t index_in_pool = 0;
  cmdbuf::Recorder recorder;
  ActiveRenderPass render_pass;
  std::array<uint64_t, max_descriptor_buffers> descriptor_buffers{};  // Their addresses.
  std::unique_ptr<CheckedRecording> checked;                          // Null unless checked mode is on.
};
TUFF_DEFINE_HANDLE(CommandBuffer);

// Runs `body(recorder)`, which returns a base::Status or nothing.
template <class Body>
void record(VkCommandBuffer handle, const char* call, const Body& body) noexcept {
  deliver_reports();
  cmdbuf::Recorder& recorder = from_handle(handle).recorder;
  const CheckedRecording::Scope scope(from_handle(handle).checked.get());
  recorder.name_call(call);
  try {
    if constexpr (std::is_void_v<decltype(body(recorder))>) {
      body(recorder);
    } else if (const base::Status status = body(recorder); !status) {
      recorder.fail({status.error().kind, call + (": " + status.error().message)});
    }
  } catch (const std::exception&) {
    // Recording throws only when it cannot allocate. This message is short enough to need no allocation.
    recorder.fail({base::ErrorKind::out_of_host_memory, "out of memory"});
  }
}

// Records the failure of a command that asks for something that Tuff lacks.
void refuse(VkCommandBuffer handle, const char* call, const char* what) noexcept;

}  // namespace tuff::icd

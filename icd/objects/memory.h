// A VkDeviceMemory, and what buffers and images share in asking for it and binding to it.
#pragma once

#include <span>

#include "icd/handle.h"
#include "icd/next_chain.h"
#include "resource/memory.h"

namespace tuff::icd {

class DeviceMemory : public Object {
 public:
  using Handle = VkDeviceMemory;

  explicit DeviceMemory(std::unique_ptr<resource::Memory> memory) : memory_(std::move(memory)) {}

  [[nodiscard]] resource::Memory& memory() const { return *memory_; }

  // Fails unless a resource of this size fits at the offset.
  [[nodiscard]] base::Status check_fits(VkDeviceSize offset, VkDeviceSize size) const;

 private:
  std::unique_ptr<resource::Memory> memory_;
};
TUFF_DEFINE_HANDLE(DeviceMemory);

VkMemoryRequirements memory_requirements(uint64_t size_bytes);
void report_memory_requirements(uint64_t size_bytes, VkMemoryRequirements2& out);

// Runs `bind` on each Vk*Info, fills in its VkBindMemoryStatus, and gives the last failure.
template <class Info, class Bind>
VkResult bind_each(std::span<const Info> infos, const Bind& bind) {
  VkResult overall = VK_SUCCESS;
  for (const Info& info : infos) {
    const VkResult result = bind(info);
    if (const auto* status = find_next<VkBindMemoryStatus>(info.pNext)) *status->pResult = result;
    if (result != VK_SUCCESS) overall = result;
  }
  return overall;
}

}  // namespace tuff::icd

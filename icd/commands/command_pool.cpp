// A VkCommandPool owns its command buffers. Each of those has an arena of its own.
#include <algorithm>

#include "icd/commands/command_buffer.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"

namespace tuff::icd {

class CommandPool : public Object {
 public:
  using Handle = VkCommandPool;

  explicit CommandPool(const Allocator& allocator) : allocator_(allocator), memory_(allocator) {}
  ~CommandPool() {
    for (CommandBuffer* buffer : buffers_) allocator_.destroy(buffer);
  }

  CommandBuffer& allocate(Device& device, VkCommandBufferLevel level) {
    // Growing first leaves nothing that can fail once the buffer exists.
    if (buffers_.size() == buffers_.capacity()) buffers_.reserve(2 * buffers_.size() + 1);
    auto& buffer = allocator_.make<CommandBuffer>(device, level, &memory_);
    buffer.index_in_pool = buffers_.size();
    buffers_.push_back(&buffer);
    return buffer;
  }

  void free(CommandBuffer* buffer) {
    if (buffer == nullptr) return;
    buffers_.back()->index_in_pool = buffer->index_in_pool;
    buffers_[buffer->index_in_pool] = buffers_.back();
    buffers_.pop_back();
    allocator_.destroy(buffer);
  }

  void reset(bool release_memory) {
    for (CommandBuffer* buffer : buffers_) buffer->reset(release_memory);
  }

  void trim() {
    for (CommandBuffer* buffer : buffers_) buffer->recorder.arena().trim();
  }

 private:
  Allocator allocator_;
  ObjectMemory memory_;
  std::vector<CommandBuffer*> buffers_;
};
TUFF_DEFINE_HANDLE(CommandPool);

VKAPI_ATTR VkResult VKAPI_CALL create_command_pool(VkDevice handle, const VkCommandPoolCreateInfo*,
                                                   const VkAllocationCallbacks* allocator,
                                                   VkCommandPool* out) noexcept {
  Device& device = from_handle(handle);
  return guard("vkCreateCommandPool",
               [&] { *out = to_handle(device.make<CommandPool>(allocator, device.allocator(allocator))); });
}

VKAPI_ATTR void VKAPI_CALL destroy_command_pool(VkDevice device, VkCommandPool pool,
                                                const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, pool);
}

VKAPI_ATTR VkResult VKAPI_CALL reset_command_pool(VkDevice, VkCommandPool pool,
                                                  VkCommandPoolResetFlags flags) noexcept {
  from_handle(pool).reset((flags & VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT) != 0);
  return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL trim_command_pool(VkDevice, VkCommandPool pool, VkCommandPoolTrimFlags) noexcept {
  from_handle(pool).trim();
}

VKAPI_ATTR VkResult VKAPI_CALL allocate_command_buffers(VkDevice device, const VkCommandBufferAllocateInfo* info,
                                                        VkCommandBuffer* out) noexcept {
  const std::span<VkCommandBuffer> buffers(out, info->commandBufferCount);
  std::ranges::fill(buffers, VK_NULL_HANDLE);
  const VkResult result = guard("vkAllocateCommandBuffers", [&] {
    for (VkCommandBuffer& buffer : buffers)
      buffer = to_handle(from_handle(info->commandPool).allocate(from_handle(device), info->level));
  });
  if (result != VK_SUCCESS) {
    free_command_buffers(device, info->commandPool, info->commandBufferCount, out);
    std::ranges::fill(buffers, VK_NULL_HANDLE);
  }
  return result;
}

VKAPI_ATTR void VKAPI_CALL free_command_buffers(VkDevice, VkCommandPool pool, uint32_t count,
                                                const VkCommandBuffer* buffers) noexcept {
  for (VkCommandBuffer buffer : std::span(buffers, count)) from_handle(pool).free(from_optional_handle(buffer));
}

}  // namespace tuff::icd

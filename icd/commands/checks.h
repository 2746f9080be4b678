// Checks on what a command names, so that a mistake is an error at recording and never a stray access later.
#pragma once

#include <span>

#include "base/values/result.h"
#include "icd/objects/buffer.h"
#include "texel/sparse.h"

namespace tuff::icd {

using RecordedBytes = base::Result<std::span<std::byte>>;

// `size_bytes` may be VK_WHOLE_SIZE. Fails if the buffer has no memory, or the range passes its end.
RecordedBytes buffer_bytes(VkBuffer handle, VkDeviceSize offset_bytes, VkDeviceSize size_bytes,
                           texel::Access access = texel::Access::read);
// The same for the allocation that holds the address. An empty range needs none.
RecordedBytes address_bytes(VkCommandBuffer commands, VkDeviceAddress address, VkDeviceSize size_bytes,
                            texel::Access access = texel::Access::read);

// Commands come in pairs, of which one names a place in a buffer and the other a device address.
struct MemoryPlace {
  VkBuffer buffer = VK_NULL_HANDLE;
  VkDeviceSize offset_or_address = 0;
  bool is_address = false;

  [[nodiscard]] RecordedBytes bytes(VkCommandBuffer commands, VkDeviceSize size_bytes,
                                    texel::Access access = texel::Access::read) const {
    return is_address ? address_bytes(commands, offset_or_address, size_bytes, access)
                      : buffer_bytes(buffer, offset_or_address, size_bytes, access);
  }
};

inline MemoryPlace at_address(VkDeviceAddress address) { return {VK_NULL_HANDLE, address, true}; }

// Fails if `count` of the `things`, from `first` on, pass the limit.
base::Status check_limit(const char* things, uint32_t first, uint32_t count, size_t limit);

}  // namespace tuff::icd

// Checks on what a command names, so that a mistake is an error at recording and never a stray access later.
#pragma once

#include <span>

#include "base/values/result.h"
#include "icd/objects/buffer.h"

namespace tuff::icd {

// `size_bytes` may be VK_WHOLE_SIZE. Fails if the buffer has no memory, or the range passes its end.
base::Result<std::span<std::byte>> buffer_bytes(VkBuffer handle, VkDeviceSize offset_bytes, VkDeviceSize size_bytes);

// Fails if `count` of the `things`, from `first` on, pass the limit.
base::Status check_limit(const char* things, uint32_t first, uint32_t count, size_t limit);

}  // namespace tuff::icd

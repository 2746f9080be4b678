#include "icd/commands/checks.h"

#include <cinttypes>

#include "base/diagnostics/log.h"

namespace tuff::icd {

base::Result<std::span<std::byte>> buffer_bytes(VkBuffer handle, VkDeviceSize offset_bytes, VkDeviceSize size_bytes) {
  const Buffer* buffer = from_optional_handle(handle);
  if (buffer == nullptr || buffer->data() == nullptr) {
    return base::Error{base::ErrorKind::invalid_input, "a buffer is null, or has no memory bound to it"};
  }
  const uint64_t inside_bytes = buffer->range_bytes(offset_bytes, size_bytes);
  if (offset_bytes > buffer->size_bytes() || (size_bytes != VK_WHOLE_SIZE && inside_bytes != size_bytes)) {
    return base::Error{
        base::ErrorKind::invalid_input,
        base::format_text("%" PRIu64 " bytes at offset %" PRIu64 " pass the end of a buffer of %" PRIu64,
                          size_bytes == VK_WHOLE_SIZE ? 0 : size_bytes, offset_bytes, buffer->size_bytes())};
  }
  return std::span(buffer->data() + offset_bytes, inside_bytes);
}

base::Status check_limit(const char* things, uint32_t first, uint32_t count, size_t limit) {
  if (uint64_t{first} + count <= limit) return base::Done{};
  return base::Error{base::ErrorKind::invalid_input,
                     base::format_text("%u %s from %u on pass the limit of %zu", count, things, first, limit)};
}

}  // namespace tuff::icd

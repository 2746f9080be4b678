#include "icd/commands/checks.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "icd/commands/command_buffer.h"
#include "icd/objects/device.h"

namespace tuff::icd {

RecordedBytes buffer_bytes(VkBuffer handle, VkDeviceSize offset_bytes, VkDeviceSize size_bytes, texel::Access access) {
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
  return std::span(
      buffer->data() + offset_bytes + (access == texel::Access::write ? buffer->write_distance_bytes() : 0),
      inside_bytes);
}

RecordedBytes address_bytes(VkCommandBuffer commands, VkDeviceAddress address, VkDeviceSize size_bytes,
                            texel::Access access) {
  if (size_bytes == 0) return std::span<std::byte>();
  const base::DeviceTables& tables = from_handle(commands).device.tables();
  const base::AddressEntry rest = base::resolve_address(tables.addresses, address);
  if (rest.base == nullptr || (size_bytes != VK_WHOLE_SIZE && size_bytes > rest.size_bytes)) {
    return base::Error{base::ErrorKind::invalid_input,
                       base::format_text("%" PRIu64 " bytes at address 0x%" PRIx64 " do not lie in an allocation",
                                         size_bytes, address)};
  }
  return std::span(rest.base + (access == texel::Access::write ? tables.sparse_entry(address).write_distance_bytes : 0),
                   std::min(size_bytes, rest.size_bytes));
}

base::Status check_limit(const char* things, uint32_t first, uint32_t count, size_t limit) {
  if (uint64_t{first} + count <= limit) return base::Done{};
  return base::Error{base::ErrorKind::invalid_input,
                     base::format_text("%u %s from %u on pass the limit of %zu", count, things, first, limit)};
}

}  // namespace tuff::icd

// A VkBuffer: a range of device memory, once it is bound.
#pragma once

#include <algorithm>

#include "base/abi/shader_abi.h"
#include "icd/handle.h"
#include "resource/address_table.h"
#include "resource/sparse_range.h"

namespace tuff::icd {

class Buffer : public Object {
 public:
  using Handle = VkBuffer;

  Buffer(uint64_t size_bytes, uint32_t alignment_bytes) : size_bytes_(size_bytes), alignment_bytes_(alignment_bytes) {}

  ~Buffer() {
    if (sparse_) sparse_addresses_->erase(address_);
  }

  // Gives it address space and an address of its own.
  base::Status make_sparse(resource::AddressTable& addresses, resource::AddressRequest request, bool may_lack_blocks);
  [[nodiscard]] const std::shared_ptr<resource::SparseRange>& sparse() const { return sparse_; }
  // From `data` to where commands write. See base::SparseEntry.
  [[nodiscard]] int64_t write_distance_bytes() const {
    return sparse_ ? sparse_->sparse_entry().write_distance_bytes : 0;
  }

  void bind(std::byte* data, uint64_t address) {
    data_ = data;
    address_ = address;
  }

  [[nodiscard]] std::byte* data() const { return data_; }
  [[nodiscard]] uint64_t address() const { return address_; }
  [[nodiscard]] uint64_t size_bytes() const { return size_bytes_; }
  [[nodiscard]] uint32_t alignment_bytes() const { return alignment_bytes_; }

  // How much of a range lies inside the buffer. `size` may be VK_WHOLE_SIZE.
  [[nodiscard]] uint64_t range_bytes(VkDeviceSize offset, VkDeviceSize size) const {
    return std::min(size, size_bytes_ - std::min(offset, size_bytes_));
  }

  [[nodiscard]] base::Descriptor descriptor(VkDeviceSize offset, VkDeviceSize size) const {
    base::Descriptor descriptor{};
    descriptor.address = address_ + offset;
    descriptor.range_bytes = std::min<uint64_t>(range_bytes(offset, size), UINT32_MAX);
    return descriptor;
  }

 private:
  std::byte* data_ = nullptr;
  uint64_t address_ = 0;
  uint64_t size_bytes_;
  uint32_t alignment_bytes_;
  std::shared_ptr<resource::SparseRange> sparse_;
  resource::AddressTable* sparse_addresses_ = nullptr;
};
TUFF_DEFINE_HANDLE(Buffer);

}  // namespace tuff::icd

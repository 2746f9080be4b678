// The address space of a sparse buffer, or of an image that is bound in opaque ranges. Shaders need it in one piece, so
// binding a block maps the memory's own pages into it. A block with no memory costs none.
#pragma once

#include <mutex>
#include <utility>

#include "base/abi/shader_abi.h"
#include "base/platform/pages.h"
#include "base/values/result.h"

namespace tuff::resource {

// A share of the mappings that the system allows the process. A bind happens later, on a queue, so it takes the most
// that it can need when it is submitted, while it can still be refused whole.
class MappingShare {
 public:
  MappingShare() = default;
  // Unbinding may go a little further than binding, or a program could never get back under the limit.
  static base::Result<MappingShare> take(uint64_t count, bool only_unbinds = false);
  ~MappingShare() { resize(0); }
  MappingShare(MappingShare&& other) noexcept : count_(std::exchange(other.count_, 0)) {}
  MappingShare& operator=(MappingShare&& other) noexcept {
    std::swap(count_, other.count_);
    return *this;
  }

  [[nodiscard]] uint64_t count() const { return count_; }
  void resize(uint64_t count);  // Whatever the limit.

 private:
  uint64_t count_ = 0;
};

class SparseRange {
 public:
  // The size is whole blocks. One that may be used with blocks missing is mapped twice: see base::SparseEntry.
  // Throws std::bad_alloc.
  SparseRange(uint64_t size_bytes, bool may_lack_blocks);

  [[nodiscard]] std::byte* data() const { return pages_.data(); }
  [[nodiscard]] uint64_t size_bytes() const { return size_bytes_; }
  [[nodiscard]] base::SparseEntry sparse_entry() const;
  [[nodiscard]] uint64_t mappings_for_each_bind() const { return may_lack_blocks() ? 4 : 2; }

  // Whole blocks inside the range. `memory` is shareable, or null to unbind. Throws std::runtime_error.
  void bind(uint64_t offset_bytes, uint64_t size_bytes, std::byte* memory);

 private:
  [[nodiscard]] bool may_lack_blocks() const { return sink_.data() != nullptr; }
  [[nodiscard]] uint64_t* blocks() const { return reinterpret_cast<uint64_t*>(blocks_.data()); }
  [[nodiscard]] uint64_t count_seams(uint64_t first_block, uint64_t end_block) const;
  [[nodiscard]] bool show_sink(uint64_t offset_bytes, uint64_t size_bytes);

  uint64_t size_bytes_;
  base::Pages pages_;
  base::Pages blocks_;  // The host address of each block's memory.
  base::Pages sink_;
  MappingShare mappings_;
  std::mutex mutex_;
};

}  // namespace tuff::resource

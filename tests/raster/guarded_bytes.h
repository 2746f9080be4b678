// Zeroed memory whose last byte is followed by a page that cannot be touched.
#pragma once

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <span>

#include "base/platform/pages.h"
#include "base/values/integer_math.h"

namespace tuff::test {

class GuardedBytes {
 public:
  GuardedBytes() = default;
  explicit GuardedBytes(size_t size_bytes) {
    const auto page_bytes = static_cast<size_t>(sysconf(_SC_PAGESIZE));
    const size_t usable_bytes = base::align_up(size_bytes, page_bytes);
    pages_ = base::Pages(usable_bytes + page_bytes);
    mprotect(pages_.data() + usable_bytes, page_bytes, PROT_NONE);
    bytes_ = {pages_.data() + usable_bytes - size_bytes, size_bytes};
  }

  template <class Container>
  static GuardedBytes copy_of(const Container& values) {
    const std::span<const std::byte> given = std::as_bytes(std::span(values));
    GuardedBytes copy(given.size());
    std::ranges::copy(given, copy.bytes_.begin());
    return copy;
  }

  [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }

 private:
  base::Pages pages_;
  std::span<std::byte> bytes_;
};

}  // namespace tuff::test

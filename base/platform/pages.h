// Zeroed memory straight from the system. A page costs nothing until it is touched, so sparse tables can be large.
#pragma once

#include <cstddef>
#include <utility>

namespace tuff::base {

size_t page_bytes();
// How many separate mappings the system allows a process.
size_t most_mappings();

class Pages {
 public:
  Pages() = default;
  explicit Pages(size_t size_bytes);  // Throws std::bad_alloc.
  // Such pages can be shown at other addresses too. Systems rarely give them large pages.
  static Pages shareable(size_t size_bytes);
  ~Pages();
  Pages(Pages&& other) noexcept { *this = std::move(other); }
  Pages& operator=(Pages&& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_bytes_, other.size_bytes_);
    return *this;
  }

  // Makes whole pages fault on any access. Throws std::bad_alloc.
  void forbid(size_t offset_bytes, size_t size_bytes);
  // Makes whole pages executable, and no longer writable. False if the system refuses.
  [[nodiscard]] bool make_executable(size_t offset_bytes, size_t size_bytes);
  // Gives whole pages back to the system. They are zero when next read.
  void discard(size_t offset_bytes, size_t size_bytes);
  // Each of these replaces whole pages, and gives false if the system refuses. The first keeps their contents, which
  // nothing may change meanwhile.
  [[nodiscard]] bool make_shareable(size_t offset_bytes, size_t size_bytes);
  [[nodiscard]] bool show(size_t offset_bytes, size_t size_bytes, std::byte* shareable_pages);
  [[nodiscard]] bool show_zeros(size_t offset_bytes, size_t size_bytes);
  // Advice, which a system without large pages ignores.
  void prefer_large_pages(size_t offset_bytes, size_t size_bytes);
  void avoid_large_pages();

  [[nodiscard]] std::byte* data() const { return data_; }
  [[nodiscard]] size_t size_bytes() const { return size_bytes_; }

 private:
  std::byte* data_ = nullptr;
  size_t size_bytes_ = 0;
};

}  // namespace tuff::base

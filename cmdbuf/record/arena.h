// The memory of one command buffer. Nothing in it is ever destroyed or moved, and a reset only rewinds it, so recording
// the same commands again allocates nothing.
#pragma once

#include <cstddef>
#include <memory>
#include <memory_resource>
#include <new>
#include <span>
#include <type_traits>
#include <vector>

namespace tuff::cmdbuf {

class Arena {
 public:
  static constexpr size_t alignment_bytes = 16;

  explicit Arena(std::pmr::memory_resource* source = std::pmr::new_delete_resource()) : source_(source) {}
  ~Arena() { free_from(0); }
  Arena(const Arena&) = delete;
  Arena& operator=(const Arena&) = delete;

  std::byte* allocate(size_t size_bytes) {  // Throws std::bad_alloc.
    const size_t rounded_bytes = (size_bytes + alignment_bytes - 1) & ~(alignment_bytes - 1);
    if (rounded_bytes > free_.size()) open_chunk(rounded_bytes);
    std::byte* memory = free_.data();
    free_ = free_.subspan(rounded_bytes);
    return memory;
  }

  template <class T>
  T* copy(const T& value) {
    return copy_array(std::span<const T>(&value, 1));
  }

  template <class T>
  T* copy_array(std::span<const T> values) {
    T* copies = allocate_array<T>(values.size());
    std::uninitialized_copy(values.begin(), values.end(), copies);
    return copies;
  }

  template <class T>
  std::span<T> make_array(size_t count) {
    T* elements = allocate_array<T>(count);
    std::uninitialized_value_construct_n(elements, count);
    return {elements, count};
  }

  void rewind();
  void trim();  // Frees the chunks that have not been reached since the last rewind.
  [[nodiscard]] size_t capacity_bytes() const;

 private:
  void free_from(size_t first_chunk);

  template <class T>
  T* allocate_array(size_t count) {
    static_assert(std::is_trivially_destructible_v<T> && alignof(T) <= alignment_bytes);
    return reinterpret_cast<T*>(allocate(count * sizeof(T)));
  }

  void open_chunk(size_t least_bytes);

  std::pmr::memory_resource* source_;
  std::vector<std::span<std::byte>> chunks_;
  size_t next_chunk_ = 0;
  std::span<std::byte> free_;
};

}  // namespace tuff::cmdbuf

// Makes and destroys objects in memory from the application's callbacks, or from the heap where it gave none.
#pragma once

#include <memory_resource>
#include <new>
#include <utility>

#include "icd/handle.h"

#include "base/platform/sanitizers.h"

namespace tuff::icd {

class Allocator {
 public:
  Allocator() = default;
  // The callbacks are copied. Null means those of `parent`.
  Allocator(const VkAllocationCallbacks* callbacks, const Allocator& parent)
      : callbacks_(callbacks != nullptr ? *callbacks : parent.callbacks_) {}

  // Throws std::bad_alloc.
  [[nodiscard]] void* allocate(size_t size_bytes, size_t alignment, VkSystemAllocationScope scope) const;
  void free(void* memory) const;

  // Throws std::bad_alloc, or what the constructor throws; nothing is left behind.
  template <class T, class... Arguments>
  T& make(Arguments&&... arguments) const {
    void* memory = allocate(sizeof(T), alignof(T), scope_of<typename T::Handle>);
    try {
      return *new (memory) T(std::forward<Arguments>(arguments)...);
    } catch (...) {
      free(memory);
      throw;
    }
  }

  template <class T>
  void destroy(T* object) const {
    if (object == nullptr) return;
    const base::UnwatchedAccesses unwatched;
    const Allocator copy = *this;  // This allocator may be a member of the object.
    object->~T();
    copy.free(object);
  }

 private:
  template <class Handle>
  static constexpr VkSystemAllocationScope scope_of =
      std::is_same_v<Handle, VkInstance> ? VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE
      : std::is_same_v<Handle, VkDevice> ? VK_SYSTEM_ALLOCATION_SCOPE_DEVICE
                                         : VK_SYSTEM_ALLOCATION_SCOPE_OBJECT;

  VkAllocationCallbacks callbacks_{};
};

// An Allocator for the memory that an object takes as it grows.
class ObjectMemory : public std::pmr::memory_resource {
 public:
  explicit ObjectMemory(const Allocator& allocator) : allocator_(allocator) {}

 private:
  void* do_allocate(size_t size_bytes, size_t alignment) override {
    return allocator_.allocate(size_bytes, alignment, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
  }
  void do_deallocate(void* memory, size_t, size_t) override { allocator_.free(memory); }
  [[nodiscard]] bool do_is_equal(const memory_resource& other) const noexcept override { return this == &other; }

  Allocator allocator_;
};

}  // namespace tuff::icd

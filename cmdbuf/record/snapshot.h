// A piece of bound state. Commands point at a copy in the arena, and share it until the state really changes.
#pragma once

#include <cstring>

#include "cmdbuf/record/arena.h"

namespace tuff::cmdbuf {

template <class T>
class Snapshot {
 public:
  static_assert(std::is_trivially_copyable_v<T>);

  [[nodiscard]] const T& value() const { return value_; }

  T& edit() {
    edited_ = true;
    return value_;
  }

  const T* freeze(Arena& arena) {
    // Programs often set what is set already. Padding that differs only costs a needless copy.
    if (edited_ && (frozen_ == nullptr || std::memcmp(frozen_, &value_, sizeof(T)) != 0)) {
      static_assert(alignof(T) <= Arena::alignment_bytes);
      frozen_ = static_cast<const T*>(std::memcpy(arena.allocate(sizeof(T)), &value_, sizeof(T)));
    }
    edited_ = false;
    return frozen_;
  }

 private:
  T value_{};
  const T* frozen_ = nullptr;
  bool edited_ = true;
};

}  // namespace tuff::cmdbuf

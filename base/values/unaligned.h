// Reads a value that the application placed at any address.
#pragma once

#include <cstddef>
#include <cstring>

namespace tuff::base {

template <class T>
T read_unaligned(const std::byte* memory) {
  T value;
  std::memcpy(&value, memory, sizeof(T));
  return value;
}

}  // namespace tuff::base

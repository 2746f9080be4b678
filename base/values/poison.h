// Writes and finds base::poison_word. The pattern is anchored to addresses, so any range of it can be recognised.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <span>

#include "base/abi/inspection.h"
#include "base/values/unaligned.h"

namespace tuff::base {

inline void fill_with_poison(std::span<std::byte> bytes) {
  const uint32_t word = std::rotr(poison_word, static_cast<int>(reinterpret_cast<uintptr_t>(bytes.data()) % 4 * 8));
  size_t at = 0;
  for (; at + sizeof(word) <= bytes.size(); at += sizeof(word)) std::memcpy(&bytes[at], &word, sizeof(word));
  if (at != bytes.size()) std::memcpy(&bytes[at], &word, bytes.size() - at);
}

// Of the aligned word that holds the byte.
inline bool is_poison(const std::byte* place) {
  return read_unaligned<uint32_t>(place - reinterpret_cast<uintptr_t>(place) % 4) == poison_word;
}

// The first aligned word of it that lies wholly inside, or null.
inline const std::byte* find_poison(std::span<const std::byte> bytes) {
  const size_t skipped = std::min<size_t>((0 - reinterpret_cast<uintptr_t>(bytes.data())) % 4, bytes.size());
  for (size_t at = skipped; at + 4 <= bytes.size(); at += 4) {
    if (read_unaligned<uint32_t>(&bytes[at]) == poison_word) return &bytes[at];
  }
  return nullptr;
}

}  // namespace tuff::base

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
  size_t at = skipped;
  // With no way out in between, the compiler compares whole vectors.
  constexpr size_t run_bytes = 256;
  for (uint32_t found = 0; at + run_bytes <= bytes.size(); at += run_bytes) {
    for (size_t word = 0; word < run_bytes; word += 4)
      found |= read_unaligned<uint32_t>(&bytes[at + word]) == poison_word ? 1 : 0;
    if (found != 0) break;
  }
  for (; at + 4 <= bytes.size(); at += 4) {
    if (read_unaligned<uint32_t>(&bytes[at]) == poison_word) return &bytes[at];
  }
  return nullptr;
}

}  // namespace tuff::base

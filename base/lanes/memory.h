// Moving lanes to and from memory. No address needs any alignment.
#pragma once

#include "base/lanes/vector.h"

namespace tuff::base::TUFF_CPU_LEVEL {

template <class T>
TUFF_INLINE T load_scalar(const void* address) {
  T value;
  __builtin_memcpy(&value, address, sizeof(T));
  return value;
}

template <class T>
TUFF_INLINE void store_scalar(void* address, T value) {
  __builtin_memcpy(address, &value, sizeof(T));
}

template <class T>
TUFF_INLINE Lanes<T> load(const void* address) {
  Lanes<T> result;
  TUFF_UNROLL for (size_t i = 0; i < part_count; ++i) {
    result.part[i] = load_scalar<Native<T>>(static_cast<const char*>(address) + i * native_bytes);
  }
  return result;
}

template <class T>
TUFF_INLINE void store(void* address, const Lanes<T>& value) {
  TUFF_UNROLL for (size_t i = 0; i < part_count; ++i) {
    store_scalar(static_cast<char*>(address) + i * native_bytes, value.part[i]);
  }
}

TUFF_INLINE F32x16 load_floats(const LaneWords& words) { return load<float>(&words); }
TUFF_INLINE I32x16 load_ints(const LaneWords& words) { return load<int32_t>(&words); }
TUFF_INLINE U32x16 load_words(const LaneWords& words) { return load<uint32_t>(&words); }

// Lanes put in memory for scalar code to read. The empty statement keeps the compiler from extracting them from
// registers one by one instead, which is slower.
template <class T>
TUFF_INLINE LaneWords spill(const Lanes<T>& value) {
  LaneWords words;
  store(&words, value);
  __asm__("" : "+m"(words));
  return words;
}

// Loads one unsigned `Element` for each lane. Scalar loads, because gather instructions are slower on many CPUs.
template <class Element = uint32_t>
TUFF_INLINE U32x16 gather(const void* base, const U32x16& offsets_bytes) {
  const LaneWords offsets = spill(offsets_bytes);
  return from_each_lane<uint32_t>(
      [&](int lane) { return load_scalar<Element>(static_cast<const char*>(base) + offsets.lane[lane]); });
}

}  // namespace tuff::base::TUFF_CPU_LEVEL

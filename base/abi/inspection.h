// How a shader tells the driver what it is doing, for checked mode and for debugPrintfEXT: it fills an InspectCall and
// calls DeviceTables::inspect.
#pragma once

#include <array>
#include <cstdint>

namespace tuff::base {

// Each with the words that it passes.
enum class Inspection : uint32_t {
  outside_buffer,  // The buffer's address (low, high), the offset, the access's size, the buffer's size, the last
                   // index.
  outside_array,   // The index and the length.
  outside_image,   // The descriptor's address (low, high) and view, three coordinates and three sizes.
  null_image,
  not_finite,  // The value and its slot.
  bad_ray,     // A ray::Fault, and its value (low, high).
  print,       // The low and high word of each scalar, widened to 64 bits. `subject` is the format string.

  // What a workgroup does, from which races and partial barriers are found.
  call_starts,
  call_ends,
  barrier,
  subgroup_barrier,
  fence,
  shared_read,  // These three pass an offset, a size, and the first offset that is out of bounds.
  shared_write,
  shared_atomic,
};

inline constexpr uint32_t max_printed_scalars = 64;
inline constexpr uint32_t widest_call = 64;

// Its rows follow it, each `widest_call` words long: a fragment's x and y, and then the inspection's own.
struct alignas(64) InspectCall {
  using Row = std::array<uint32_t, widest_call>;
  static constexpr uint32_t first_own_row = 2;

  Inspection kind;
  uint32_t word_offset;  // Of the instruction, in the module.
  uint32_t subject;      // The ID of the variable, or zero.
  uint64_t lanes;

  [[nodiscard]] const Row& row(uint32_t index) const { return reinterpret_cast<const Row*>(this + 1)[index]; }
  [[nodiscard]] uint32_t word(uint32_t index, uint32_t lane) const { return row(first_own_row + index)[lane]; }
  [[nodiscard]] uint64_t wide_word(uint32_t index, uint32_t lane) const {
    return word(index, lane) | uint64_t{word(index + 1, lane)} << 32;
  }

  uint32_t word_count;
};

}  // namespace tuff::base

// How a shader tells the driver what it is doing, for checked mode and for debugPrintfEXT: it fills an InspectCall and
// calls DeviceTables::inspect.
#pragma once

#include <array>
#include <cstdint>

namespace tuff::base {

// Each with the words that it passes.
enum class Inspection : uint32_t {
  // One that is out of bounds or followed: the buffer's address (low, high), the offset, the access's size, the
  // buffer's size, the last index, its access_flag bits and the first word that it stores.
  buffer_access,
  // One that is followed: see image_word. The answer is nonzero for a texel that was never written.
  image_access,
  outside_array,    // The index and the length.
  outside_image,    // The descriptor's address (low, high) and view, three coordinates and three sizes.
  missing_image,    // The index of the view.
  not_finite,       // The value, its slot and its Taint.
  undefined_value,  // A Taint, the Sink that it has reached, and for an output its slot.
  unwritten_read,   // The address (low, high) of a buffer, where a load has found poison.
  bad_ray,          // A ray::Fault, and its value (low, high).
  print,            // The low and high word of each scalar, widened to 64 bits. `subject` is the format string.
  assignment,       // For TUFF_PIXEL_VALUES: a NumberKind, and up to four numbers.
  // What a workgroup does, from which races and partial barriers are found.
  call_starts,
  call_ends,
  barrier,
  subgroup_barrier,
  fence,
  shared_read,  // These three pass an offset, a size, the first offset that is out of bounds and the word that is
                // stored.
  shared_write,
  shared_atomic,
};

namespace access_flag {
inline constexpr uint32_t writes = 1;
inline constexpr uint32_t is_atomic = 2;
inline constexpr uint32_t is_uniform_buffer = 4;
inline constexpr uint32_t has_value = 8;
inline constexpr uint32_t may_be_ordered = 16;  // The shader has the means to order it against other invocations.
inline constexpr uint32_t is_filtered = 32;     // Its coordinates are floats.
inline constexpr uint32_t is_outside = 64;
inline constexpr uint32_t may_be_coherent = 128;  // The shader may make its own writes available, and others' visible.
}  // namespace access_flag

namespace image_word {
inline constexpr uint32_t address = 0;  // Two words.
inline constexpr uint32_t view = 2;
inline constexpr uint32_t format = 3;
inline constexpr uint32_t sampler = 4;
inline constexpr uint32_t options = 5;  // Two words of ImageOptions.
inline constexpr uint32_t flags = 7;
inline constexpr uint32_t value = 8;
inline constexpr uint32_t lod = 9;
inline constexpr uint32_t sample = 10;
inline constexpr uint32_t coordinate = 11;  // Four words.
}  // namespace image_word

enum class NumberKind : uint32_t { real, signed_integer, unsigned_integer };

// What checked mode puts wherever Vulkan leaves contents undefined. No common fill or small number looks like it, and
// as a float it is -3.7e8.
inline constexpr uint32_t poison_word = 0xCDB1E7D3;
// What stands for it in a float that is interpolated, since arithmetic keeps the payload of a NaN.
inline constexpr uint32_t poison_nan = 0x7FF1E7D3;

// Each scalar of a checked shader has a word beside it, which is zero unless the scalar is undefined or not finite, and
// then tells why. The highest of an instruction's operands passes on to its result.
struct Taint {
  enum class Cause : uint32_t {
    none,
    not_finite,  // Only explains a NaN. The rest are faults once they reach a sink.
    divergent_derivative,
    absent_lane,
    division_by_zero,
    undefined_instruction,
    unwritten_texel,
    unwritten_memory,
    unwritten_input,
    unwritten_variable,
  };
  static constexpr uint32_t origin_bits = 27;

  uint32_t origin : origin_bits;  // A variable's ID for the last four causes, and otherwise a word offset.
  Cause cause : 32 - origin_bits;
};
inline constexpr uint32_t least_undefined_taint = static_cast<uint32_t>(Taint::Cause::divergent_derivative)
                                                  << Taint::origin_bits;

enum class Sink : uint32_t { branch, index, buffer, image, atomic, output };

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

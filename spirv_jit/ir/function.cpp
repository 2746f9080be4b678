#include "spirv_jit/ir/function.h"

#include <array>

#include "spirv_jit/refusal.h"

namespace tuff::spirv_jit::ir {

uint32_t bit_width(Type type) {
  static constexpr std::array<uint32_t, 8> widths = {1, 1, 8, 16, 32, 64, 32, 64};
  return widths[static_cast<size_t>(type)];
}

Type integer_type(uint32_t bits) {
  switch (bits) {
    case 8: return Type::i8;
    case 16: return Type::i16;
    case 32: return Type::i32;
    case 64: return Type::i64;
    default: refuse("a number has %u bits, but only 8, 16, 32 and 64 are allowed", bits);
  }
}

const char* type_name(Type type) {
  static constexpr std::array names = {"nothing",          "a Boolean",        "an 8-bit integer", "a 16-bit number",
                                       "a 32-bit integer", "a 64-bit integer", "a 32-bit float",   "a 64-bit float"};
  return names[static_cast<size_t>(type)];
}

}  // namespace tuff::spirv_jit::ir

#include "spirv_jit/ir/fold.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

namespace tuff::spirv_jit::ir {
namespace {

uint64_t reversed_bits(uint64_t bits, uint32_t width) {
  uint64_t result = 0;
  for (uint32_t bit = 0; bit < width; ++bit) result |= (bits >> bit & 1) << (width - 1 - bit);
  return result;
}

uint64_t evaluate_integer(Op op, Type type, uint64_t a, uint64_t b) {
  const uint32_t width = bit_width(type);
  const int64_t x = signed_value(type, a);
  const int64_t y = signed_value(type, b);
  switch (op) {
    case Op::add: return a + b;
    case Op::sub: return a - b;
    case Op::mul: return a * b;
    case Op::udiv: return b == 0 ? a : a / b;
    case Op::urem: return b == 0 ? 0 : a % b;
    case Op::sdiv: return y == 0 ? a : y == -1 ? 0 - a : x / y;
    case Op::srem: return y == 0 || y == -1 ? 0 : x % y;
    case Op::shl: return a << b % width;
    case Op::lshr: return a >> b % width;
    case Op::ashr: return x >> b % width;
    case Op::umin: return std::min(a, b);
    case Op::umax: return std::max(a, b);
    case Op::smin: return std::min(x, y);
    case Op::smax: return std::max(x, y);
    case Op::bit_and: return a & b;
    case Op::bit_or: return a | b;
    case Op::bit_xor: return a ^ b;
    case Op::eq: return a == b;
    case Op::ne: return a != b;
    case Op::ult: return a < b;
    case Op::ule: return a <= b;
    case Op::slt: return x < y;
    case Op::sle: return x <= y;
    case Op::popcount: return std::popcount(a);
    case Op::leading_zeros: return std::countl_zero(a) - (64 - width);
    default: return reversed_bits(a, width);
  }
}

template <class Float, class Bits>
uint64_t evaluate_float(Op op, Bits a, Bits b, Bits c) {
  const auto x = std::bit_cast<Float>(a);
  const auto y = std::bit_cast<Float>(b);
  const auto bits = [](Float value) { return std::bit_cast<Bits>(value); };
  switch (op) {
    case Op::fadd: return bits(x + y);
    case Op::fsub: return bits(x - y);
    case Op::fmul: return bits(x * y);
    case Op::fdiv: return bits(x / y);
    case Op::fmin: return x < y ? a : b;
    case Op::fmax: return x > y ? a : b;
    case Op::feq: return x == y;
    case Op::flt: return x < y;
    case Op::fle: return x <= y;
    case Op::fma: return bits(std::fma(x, y, std::bit_cast<Float>(c)));
    case Op::fneg: return bits(-x);
    case Op::fabs: return bits(std::fabs(x));
    case Op::sqrt: return bits(std::sqrt(x));
    case Op::floor: return bits(std::floor(x));
    case Op::ceil: return bits(std::ceil(x));
    case Op::trunc: return bits(std::trunc(x));
    default: return bits(std::nearbyint(x));
  }
}

template <class Integer>
uint64_t integer_to_float_bits(Type type, Integer value) {
  // Through a double, a 64-bit integer would be rounded twice.
  return float_bits(type, type == Type::f32 ? static_cast<float>(value) : static_cast<double>(value));
}

uint64_t evaluate_conversion(Op op, Type from, Type to, uint64_t a) {
  switch (op) {
    case Op::sign_extend: return signed_value(from, a);
    case Op::float_resize: return float_bits(to, float_value(from, a));
    case Op::signed_to_float: return integer_to_float_bits(to, signed_value(from, a));
    case Op::unsigned_to_float: return integer_to_float_bits(to, a);
    case Op::float_to_signed: {
      const double value = float_value(from, a);
      return value >= -0x1p63 && value < 0x1p63 ? static_cast<int64_t>(value) : 0;
    }
    case Op::float_to_unsigned: {
      const double value = float_value(from, a);
      return value >= 0 && value < 0x1p64 ? static_cast<uint64_t>(value) : 0;
    }
    default: return a;
  }
}

}  // namespace

int64_t signed_value(Type type, uint64_t bits) {
  const uint32_t unused = 64 - bit_width(type);
  return static_cast<int64_t>(bits << unused) >> unused;
}

double float_value(Type type, uint64_t bits) {
  return type == Type::f32 ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : std::bit_cast<double>(bits);
}

uint64_t float_bits(Type type, double value) {
  return type == Type::f32 ? std::bit_cast<uint32_t>(static_cast<float>(value)) : std::bit_cast<uint64_t>(value);
}

uint64_t evaluate(const Node& arithmetic, uint64_t a, uint64_t b, uint64_t c) {
  const Op op = arithmetic.op;
  const Type from = arithmetic.operands[0]->type;
  uint64_t bits = 0;
  if (op == Op::select) {
    bits = a != 0 ? b : c;
  } else if (is_conversion(op)) {
    bits = evaluate_conversion(op, from, arithmetic.type, a);
  } else if (!takes_floats(op)) {
    bits = evaluate_integer(op, from, a, b);
  } else {
    bits = from == Type::f32 ? evaluate_float<float, uint32_t>(op, a, b, c)
                             : evaluate_float<double, uint64_t>(op, a, b, c);
  }
  return bits & all_ones(arithmetic.type);
}

std::optional<uint64_t> fold(const Node& arithmetic) {
  // maths/half.cpp expands these where the operand is a constant, and that folds.
  if (arithmetic.op == Op::from_half || arithmetic.op == Op::to_half) return std::nullopt;
  if (arithmetic.op == Op::product_plus) return std::nullopt;
  std::array<uint64_t, 3> bits{};
  for (size_t index = 0; index < arithmetic.operands.size(); ++index) {
    if (!arithmetic.operands[index]->is_constant()) return std::nullopt;
    bits[index] = arithmetic.operands[index]->immediate;
  }
  return evaluate(arithmetic, bits[0], bits[1], bits[2]);
}

}  // namespace tuff::spirv_jit::ir

#include "spirv_jit/maths/integer.h"

#include <bit>
#include <cmath>

namespace tuff::spirv_jit::maths {

using ir::Op;
using ir::Type;
using ir::Value;

namespace {

Value low_bits_mask(Value count) { return select(count < count.bits(), (1 << count) - 1, -1); }

bool divides_by_multiplying(Value a, Value b) {
  return a.type() == Type::i64 && b.type() == Type::i64 && b.is_constant() && std::popcount(b.node->immediate) > 1;
}

Value sign_mask(Value x) { return apply(Op::ashr, x, x.bits() - 1); }

}  // namespace

Value signed_modulo(Value a, Value b) {
  const Value remainder = apply(Op::srem, a, b);
  return select(not_equal(remainder, 0) & is_negative(remainder ^ b), remainder + b, remainder);
}

Value multiply_high(Value a, Value b, bool is_signed) {
  if (a.bits() < 64) {
    const Type wide = ir::integer_type(2 * a.bits());
    const auto widen = is_signed ? ir::resize_signed : ir::resize_unsigned;
    return resize_unsigned((widen(a, wide) * widen(b, wide)) >> a.bits(), a.type());
  }
  const auto low = [](Value x) { return x & 0xFFFF'FFFFU; };
  const Value middle = (a >> 32) * low(b) + ((low(a) * low(b)) >> 32);
  const Value carry = (low(a) * (b >> 32) + low(middle)) >> 32;
  const Value high = (a >> 32) * (b >> 32) + (middle >> 32) + carry;
  return is_signed ? high - (sign_mask(a) & b) - (sign_mask(b) & a) : high;
}

// Granlund and Montgomery's round-up method, in the form that suits every divisor.
Value divide_unsigned(Value a, Value b) {
  if (!divides_by_multiplying(a, b)) return a / b;
  __extension__ using Wide = unsigned __int128;
  const uint64_t divisor = b.node->immediate;
  const auto bits = static_cast<uint32_t>(std::bit_width(divisor));
  const auto factor = static_cast<uint64_t>((((Wide{1} << bits) - divisor) << 64) / divisor + 1);
  const Value high = multiply_high(a, like(a, factor), false);
  return (high + ((a - high) >> 1)) >> (bits - 1);
}

Value modulo_unsigned(Value a, Value b) { return divides_by_multiplying(a, b) ? a - divide_unsigned(a, b) * b : a % b; }

Value add_saturating(Value a, Value b, bool is_signed) {
  const Value sum = a + b;
  if (!is_signed) return select(sum < a, -1, sum);
  return select(is_negative((sum ^ a) & (sum ^ b)), sign_mask(a) ^ (ir::all_ones(a.type()) >> 1), sum);
}

Value insert_bits(Value base, Value field, Value offset, Value count) {
  const Value shift = resize_unsigned(offset, base.type());
  const Value mask = low_bits_mask(resize_unsigned(count, base.type())) << shift;
  return (base & ~mask) | ((field << shift) & mask);
}

Value extract_bits(Value base, Value offset, Value count, bool is_signed) {
  const Value mask = low_bits_mask(resize_unsigned(count, base.type()));
  const Value field = (base >> resize_unsigned(offset, base.type())) & mask;
  if (!is_signed) return field;
  const Value sign_bit = mask ^ (mask >> 1);
  return (field ^ sign_bit) - sign_bit;
}

Value trailing_zeros(Value x) { return apply(Op::popcount, (x - 1) & ~x); }

Value lowest_bit(Value x) { return select(equal(x, 0), -1, trailing_zeros(x)); }

Value highest_bit(Value x) { return (x.bits() - 1) - apply(Op::leading_zeros, x); }

Value float_to_integer(Value x, Type type, bool is_signed) {
  const uint32_t value_bits = ir::bit_width(type) - (is_signed ? 1 : 0);
  const double limit = std::ldexp(1.0, static_cast<int>(value_bits));
  const Value bounded = max(x, is_signed ? -limit : 0);
  const Value whole = ir::bit_width(type) < 32
                          ? resize_unsigned(convert(Op::float_to_signed, bounded, Type::i32), type)
                          : convert(is_signed ? Op::float_to_signed : Op::float_to_unsigned, bounded, type);
  return select(x >= limit, ir::all_ones(type) >> (is_signed ? 1 : 0), whole);
}

}  // namespace tuff::spirv_jit::maths

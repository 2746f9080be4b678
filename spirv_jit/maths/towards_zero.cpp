#include "spirv_jit/maths/towards_zero.h"

#include "spirv_jit/maths/float_parts.h"

namespace tuff::spirv_jit::maths {

using ir::Op;
using ir::Type;
using ir::Value;

namespace {

// The next float towards zero is the one below it in bits. For an infinity that is the largest finite one.
Value shrink_if(Value condition, Value x) { return bitcast(select(condition, bits_of(x) - 1, bits_of(x)), x.type()); }

Value points_to_zero(Value error, Value x) { return select(x < 0, -error, error) < 0; }

Value add_towards_zero(Value a, Value b) {
  const Value is_first_larger = abs(a) > abs(b);
  const Value larger = select(is_first_larger, a, b);
  const Value smaller = select(is_first_larger, b, a);
  const Value sum = a + b;
  // Exactly what the sum lost (Dekker). It is a NaN for an infinite operand, and the other infinity after an overflow.
  return shrink_if(points_to_zero(smaller - (sum - larger), sum), sum);
}

// Two parts of 26 bits, whose products are exact (Veltkamp).
FloatParts split_significand(Value x) {
  const Value grown = x * (0x1p27 + 1);
  const Value high = grown - (grown - x);
  return {high, x - high};
}

// The significands are multiplied by themselves, where nothing can overflow or underflow.
Value multiply_doubles_towards_zero(Value a, Value b) {
  const auto [x, x_exponent] = frexp(a);
  const auto [y, y_exponent] = frexp(b);
  const auto [x_high, x_low] = split_significand(x);
  const auto [y_high, y_low] = split_significand(y);
  const Value nearest = x * y;
  const Value error = x_high * y_high - nearest + x_high * y_low + x_low * y_high + x_low * y_low;
  const Value significand = shrink_if(points_to_zero(error, nearest), nearest);
  const Value exponent = x_exponent + y_exponent;
  const Value scaled = ldexp(significand, exponent);
  return shrink_if(abs(ldexp(scaled, -exponent)) > abs(significand), scaled);
}

Value multiply_towards_zero(Value a, Value b) {
  if (a.type() == Type::f64) return multiply_doubles_towards_zero(a, b);
  return narrow_towards_zero(convert(Op::float_resize, a, Type::f64) * convert(Op::float_resize, b, Type::f64));
}

}  // namespace

ir::Node* compute_towards_zero(ir::Builder& builder, Op op, ir::Node* a, ir::Node* b) {
  const ir::PlainRounding plain(builder);
  const Value left{&builder, a};
  const Value right{&builder, b};
  if (op == Op::fmul) return multiply_towards_zero(left, right).node;
  return add_towards_zero(left, op == Op::fsub ? -right : right).node;
}

Value narrow_towards_zero(Value x) {
  const Value nearest = convert(Op::float_resize, x, Type::f32);
  return shrink_if(abs(convert(Op::float_resize, nearest, Type::f64)) > abs(x), nearest);
}

// The bits that the float cannot hold are cleared first, and the conversion is then exact.
Value integer_to_float_towards_zero(Value whole, bool is_signed, Type type) {
  const uint32_t precision = type == Type::f64 ? 53 : 24;
  if (whole.bits() <= precision) return convert(is_signed ? Op::signed_to_float : Op::unsigned_to_float, whole, type);
  const Value is_below_zero = is_signed ? is_negative(whole) : literal(*whole.builder, Type::boolean, 0);
  const Value size = select(is_below_zero, -whole, whole);
  const Value dropped = apply(Op::smax, (whole.bits() - precision) - apply(Op::leading_zeros, size), 0);
  const Value converted = convert(Op::unsigned_to_float, size >> dropped << dropped, type);
  return select(is_below_zero, -converted, converted);
}

}  // namespace tuff::spirv_jit::maths

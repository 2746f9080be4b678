#include "spirv_jit/maths/float_parts.h"

#include <cmath>
#include <limits>

namespace tuff::spirv_jit::maths {

using ir::Op;
using ir::Type;
using ir::Value;

namespace {

struct FloatFormat {
  int fraction_bits;
  int bias;
};

FloatFormat format_of(Value x) { return x.type() == Type::f64 ? FloatFormat{52, 1023} : FloatFormat{23, 127}; }

Value is_finite(Value x) { return abs(x) < std::numeric_limits<double>::infinity(); }

Value power_of_two(Value model, Value exponent) {
  const FloatFormat format = format_of(model);
  return bitcast(resize_signed(exponent + format.bias, bits_of(model).type()) << format.fraction_bits, model.type());
}

// A quotient that rounds up to a whole number leaves a rest just past zero.
Value on_side_of(Value side, Value rest) { return select(side < 0, min(0, rest), max(0, rest)); }

Value clamp_signed(Value x, int low, int high) { return apply(Op::smin, apply(Op::smax, x, low), high); }

}  // namespace

Value copy_sign(Value magnitude, Value sign) {
  const uint64_t sign_bit = uint64_t{1} << (sign.bits() - 1);
  return bitcast((bits_of(magnitude) & ~sign_bit) | (bits_of(sign) & sign_bit), magnitude.type());
}

Value min_number(Value a, Value b) { return select(is_nan(b), a, min(a, b)); }
Value max_number(Value a, Value b) { return select(is_nan(b), a, max(a, b)); }

Value flush_denormal(Value x) {
  const uint64_t sign_bit = uint64_t{1} << (x.bits() - 1);
  const uint64_t smallest_normal = uint64_t{1} << (x.type() == Type::i16 ? 10 : format_of(x).fraction_bits);
  const Value bits = bits_of(x);
  return bitcast(select((bits & ~sign_bit) < smallest_normal, bits & sign_bit, bits), x.type());
}

Value modulo(Value x, Value y) { return on_side_of(y, x - y * floor(x / y)); }
Value remainder(Value x, Value y) { return on_side_of(x, x - y * apply(Op::trunc, x / y)); }

FloatParts modf(Value x) {
  const Value whole = apply(Op::trunc, x);
  return {copy_sign(select(equal(x, whole), 0, x - whole), x), whole};
}

FloatParts frexp(Value x) {
  const FloatFormat format = format_of(x);
  const Value is_denormal = abs(x) < std::ldexp(1.0, 1 - format.bias);
  const Value normal = select(is_denormal, x * 0x1p64, x);
  const Value field = bits_of(abs(normal)) >> format.fraction_bits;
  const Value exponent = field - select(is_denormal, like(field, format.bias + 63), format.bias - 1);
  const Value significand = bitcast(bits_of(normal) - ((field - (format.bias - 1)) << format.fraction_bits), x.type());
  const Value is_ordinary = is_finite(x) & not_equal(x, 0);
  return {select(is_ordinary, significand, x), select(is_ordinary, exponent, 0)};
}

// Three factors reach from the smallest denormal to infinity.
Value ldexp(Value x, Value exponent) {
  const FloatFormat format = format_of(x);
  const int reach = format.bias - 1;
  Value rest = exponent.bits() < 32 ? resize_signed(exponent, Type::i32) : exponent;
  const Value last = clamp_signed(rest, -reach, reach);
  rest = rest - last;
  const Value middle = clamp_signed(rest, -reach, reach);
  const Value first = clamp_signed(rest - middle, -reach, reach);
  return x * power_of_two(x, first) * power_of_two(x, middle) * power_of_two(x, last);
}

}  // namespace tuff::spirv_jit::maths

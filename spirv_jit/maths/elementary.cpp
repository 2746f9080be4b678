// The coefficients are weighted minimax fits over the ranges that the comments name.
#include "spirv_jit/maths/elementary.h"

#include <limits>
#include <numbers>

#include "spirv_jit/ir/fold.h"
#include "spirv_jit/maths/float_parts.h"

namespace tuff::spirv_jit::maths {

using ir::Op;
using ir::Type;
using ir::Value;

namespace {

using std::numbers::pi;
constexpr double infinity = std::numeric_limits<double>::infinity();

// Adding this rounds a small float to a whole number, and leaves that number in the low bits of the sum.
constexpr double rounder = 0x1.8p23;

// The constant term comes first.
Value polynomial(Value x, std::initializer_list<double> coefficients) {
  auto coefficient = std::rbegin(coefficients);
  Value sum = like(x, *coefficient);
  while (++coefficient != std::rend(coefficients)) sum = multiply_add(sum, x, *coefficient);
  return sum;
}

// Unlike clamp(), this lets a NaN through.
Value confine(Value x, double low, double high) { return min(high, max(low, x)); }

// x is `rest` plus a whole number of half turns, and `sign` has the top bit set if that number is odd.
struct HalfTurns {
  Value rest;
  Value sign;

  [[nodiscard]] Value apply_sign(Value y) const { return bitcast(bits_of(confine(y, -1, 1)) ^ sign, Type::f32); }
};

HalfTurns reduce_angle(Value x) {
  const Value shifted = multiply_add(x, 1 / pi, rounder);
  const Value count = shifted - rounder;
  // The first part of pi is short enough for an exact product, also without a fused multiply-add.
  constexpr double pi_high = 3.140625;
  constexpr double pi_middle = static_cast<float>(pi - pi_high);
  Value rest = multiply_add(count, -pi_high, x);
  rest = multiply_add(count, -pi_middle, rest);
  return {multiply_add(count, pi_high + pi_middle - pi, rest), bits_of(shifted) << 31};
}

// From -pi/2 to pi/2.
Value sine_near_zero(Value x) {
  return x * polynomial(x * x, {1, -0.166666603, 0.00833308444, -0.00019810809, 2.60820162e-06});
}

Value cosine_near_zero(Value x) {
  return polynomial(x * x, {1, -0.499999995, 0.0416666402, -0.00138883963, 2.47614928e-05, -2.60698364e-07});
}

Value power_by_squaring(Value x, uint32_t exponent) {
  if (exponent == 1) return x;
  const Value half = power_by_squaring(x, exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * x;
}

// Where the sum rounds, the quotient makes up for it.
Value log_of_one_plus(Value x) {
  const Value sum = 1 + x;
  return select(equal(sum, 1) | equal(x, infinity), x, log(sum) * (x / (sum - 1)));
}

}  // namespace

Value sin(Value x) {
  const HalfTurns angle = reduce_angle(x);
  return angle.apply_sign(sine_near_zero(angle.rest));
}

Value cos(Value x) {
  const HalfTurns angle = reduce_angle(x);
  return angle.apply_sign(cosine_near_zero(angle.rest));
}

Value tan(Value x) {
  const Value rest = reduce_angle(x).rest;
  return sine_near_zero(rest) / cosine_near_zero(rest);
}

Value atan2(Value y, Value x) {
  const Value is_steep = abs(y) > abs(x);
  const Value larger = select(is_steep, abs(y), abs(x));
  const Value smaller = select(is_steep, abs(x), abs(y));
  const Value slope = select(equal(larger, smaller), min(smaller * infinity, 1), smaller / larger);
  const Value ratio = select(equal(larger, 0), smaller, slope);
  // From 0 to 1.
  Value angle = ratio * polynomial(ratio * ratio, {1, -0.333288412, 0.199028368, -0.1356747, 0.0853016777,
                                                   -0.0382173092, 0.00824919298});
  angle = select(is_steep, pi / 2 - angle, angle);
  return copy_sign(select(is_negative(bits_of(x)), pi - angle, angle), y);
}

Value atan(Value x) { return atan2(x, like(x, 1)); }
Value asin(Value x) { return atan2(x, sqrt((1 - x) * (1 + x))); }
Value acos(Value x) { return atan2(sqrt((1 - x) * (1 + x)), x); }

// At the two ends of the range the scale is zero and infinity, so results that would be denormal are zero.
Value exp2(Value x) {
  const Value bounded = confine(x, -127, 128);
  const Value whole = floor(bounded);
  const Value scale = bitcast(bits_of(whole + (rounder + 127)) << 23, Type::f32);
  // From 0 to 1.
  return scale * polynomial(bounded - whole, {1, 0.693151312, 0.240164449, 0.0557999157, 0.00901702762, 0.00186713105});
}

Value exp(Value x) { return exp2(x * std::numbers::log2e); }

Value log2(Value x) {
  const Value is_denormal = x < 0x1p-126;
  const Value bits = bits_of(select(is_denormal, x * 0x1p32, x));
  // The significand comes out between the square roots of a half and of two.
  const Value exponent = apply(Op::ashr, bits - bits_of(like(x, std::numbers::sqrt2 / 2)), 23);
  const Value significand = bitcast(bits - (exponent << 23), Type::f32);
  const Value whole = convert(Op::signed_to_float, exponent, Type::f32) - select(is_denormal, like(x, 32), 0);
  const Value s = (significand - 1) / (significand + 1);
  const Value result = multiply_add(s, polynomial(s * s, {2.88539008, 0.961798854, 0.576713763, 0.431750233}), whole);
  const Value not_positive = select(equal(x, 0), like(x, -infinity), std::numeric_limits<double>::quiet_NaN());
  return select(x > 0, select(x < infinity, result, x), not_positive);
}

Value log(Value x) { return log2(x) * std::numbers::ln2; }

Value pow(Value x, Value y) {
  if (y.is_constant()) {
    const double exponent = ir::float_value(y.type(), y.node->immediate);
    if (exponent == 0.5) return sqrt(x);
    if (exponent >= 1 && exponent <= 128 && exponent == static_cast<uint32_t>(exponent)) {
      return power_by_squaring(x, static_cast<uint32_t>(exponent));
    }
  }
  return exp2(y * log2(x));
}

Value sinh(Value x) {
  const Value grown = exp(abs(x));
  const Value series = x * polynomial(x * x, {1, 1.0 / 6, 1.0 / 120, 1.0 / 5040});
  return select(abs(x) < 0.5, series, copy_sign((grown - 1 / grown) * 0.5, x));
}

Value cosh(Value x) {
  const Value grown = exp(abs(x));
  return (grown + 1 / grown) * 0.5;
}

Value tanh(Value x) {
  const Value series = x * polynomial(x * x, {1, -1.0 / 3, 2.0 / 15, -17.0 / 315, 62.0 / 2835});
  return select(abs(x) < 0.25, series, copy_sign(1 - 2 / (exp(2 * abs(x)) + 1), x));
}

Value asinh(Value x) {
  const Value size = abs(x);
  const Value is_huge = size > 0x1p30;
  const Value grown = select(is_huge, size, size + x * x / (1 + sqrt(multiply_add(x, x, 1))));
  return copy_sign(log_of_one_plus(grown) + select(is_huge, like(x, std::numbers::ln2), 0), x);
}

Value acosh(Value x) {
  const Value is_huge = x > 0x1p30;
  return log(select(is_huge, x, x + sqrt((x - 1) * (x + 1)))) + select(is_huge, like(x, std::numbers::ln2), 0);
}

Value atanh(Value x) { return copy_sign(0.5 * log_of_one_plus(2 * abs(x) / (1 - abs(x))), x); }

}  // namespace tuff::spirv_jit::maths

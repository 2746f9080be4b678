#include "spirv_jit/maths/half.h"

#include "spirv_jit/maths/float_parts.h"

namespace tuff::spirv_jit::maths {

using ir::Op;
using ir::Type;
using ir::Value;

namespace {

constexpr uint32_t dropped_bits = 23 - 10;
constexpr uint32_t bias_difference = (127 - 15) << 23;

bool converts_in_hardware(Value operand) {
  return operand.builder->machine().has_half_conversion && !operand.is_constant();
}

// Rounding to odd keeps enough of a double for the rounding after it to be the only one that counts.
Value to_single_rounding_to_odd(Value x) {
  if (x.type() != Type::f64) return x;
  const Value nearest = convert(Op::float_resize, x, Type::f32);
  const Value back = abs(convert(Op::float_resize, nearest, Type::f64));
  const Value bits = bits_of(nearest);
  return bitcast(select(back > abs(x), (bits - 1) | 1, select(back < abs(x), bits | 1, bits)), Type::f32);
}

}  // namespace

Value from_half(Value bits) {
  if (converts_in_hardware(bits)) return convert(Op::from_half, bits, Type::f32);
  const ir::PlainRounding plain(*bits.builder);
  const Value wide = resize_unsigned(bits, Type::i32);
  const Value magnitude = wide & 0x7FFF;
  const Value denormal = bits_of(convert(Op::signed_to_float, magnitude, Type::f32) * 0x1p-24);
  const Value normal = (magnitude << dropped_bits) + bias_difference;
  const Value result = select(magnitude < 0x400, denormal, select(magnitude < 0x7C00, normal, normal | 0x7F80'0000));
  return bitcast(result | (wide & 0x8000) << 16, Type::f32);
}

Value to_half(Value x) {
  x = to_single_rounding_to_odd(x);
  if (converts_in_hardware(x)) return convert(Op::to_half, x, Type::i16);
  const ir::PlainRounding plain(*x.builder);
  const Value magnitude = bits_of(abs(x));
  // Floats from 0.5 to 1 are as far apart as 16-bit denormals, so the addition rounds.
  const Value denormal = bits_of(abs(x) + 0.5) - bits_of(like(x, 0.5));
  const Value is_odd = (magnitude >> dropped_bits) & 1;
  const Value normal = min((magnitude - bias_difference + 0xFFF + is_odd) >> dropped_bits, 0x7C00);
  const Value result = select(is_nan(x), 0x7E00, select(abs(x) < 0x1p-14, denormal, normal));
  return resize_unsigned(result | (bits_of(x) >> 16 & 0x8000), Type::i16);
}

Value to_half_towards_zero(Value x) {
  x = to_single_rounding_to_odd(x);
  const Value nearest = to_half(x);
  return select(abs(from_half(nearest)) > abs(x), nearest - 1, nearest);
}

Value from_bfloat(Value bits) { return bitcast(resize_unsigned(bits, Type::i32) << 16, Type::f32); }

Value to_bfloat(Value x) {
  const Value single = to_single_rounding_to_odd(x);
  const Value bits = bits_of(single);
  const Value rounded = bits + 0x7FFF + (bits >> 16 & 1);
  return resize_unsigned(select(is_nan(single), 0x7FC0, rounded >> 16), Type::i16);
}

Value to_bfloat_towards_zero(Value x) {
  const Value single = to_single_rounding_to_odd(x);
  return resize_unsigned(select(is_nan(single), 0x7FC0, bits_of(single) >> 16), Type::i16);
}

Value quantize_to_half(Value x) {
  const Value nearest = from_half(to_half(x));
  return select(abs(nearest) < 0x1p-14, copy_sign(like(x, 0), x), nearest);
}

}  // namespace tuff::spirv_jit::maths

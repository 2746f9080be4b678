// The GLSL.std.450 instruction set.
#include <spirv/unified1/GLSL.std.450.h>

#include <numbers>

#include "spirv_jit/maths/elementary.h"
#include "spirv_jit/maths/float_parts.h"
#include "spirv_jit/maths/half.h"
#include "spirv_jit/maths/integer.h"
#include "spirv_jit/maths/linear_algebra.h"
#include "spirv_jit/translate/families/families.h"
#include "spirv_jit/translate/variables.h"

namespace tuff::spirv_jit::translate {
namespace {

using UnaryFunction = Value (*)(Value);

UnaryFunction elementary_function(uint32_t number) {
  static constexpr std::array<UnaryFunction, 12> trigonometric = {
      maths::sin,  maths::cos,  maths::tan,  maths::asin,  maths::acos,  maths::atan,
      maths::sinh, maths::cosh, maths::tanh, maths::asinh, maths::acosh, maths::atanh};
  static constexpr std::array<UnaryFunction, 4> exponential = {maths::exp, maths::log, maths::exp2, maths::log2};
  if (number >= GLSLstd450Sin && number <= GLSLstd450Atanh) return trigonometric[number - GLSLstd450Sin];
  if (number >= GLSLstd450Exp && number <= GLSLstd450Log2) return exponential[number - GLSLstd450Exp];
  return nullptr;
}

UnaryFunction unary_float_function(uint32_t number) {
  switch (number) {
    case GLSLstd450Round:
    case GLSLstd450RoundEven: return ir::round_even;
    case GLSLstd450Trunc: return [](Value x) { return apply(Op::trunc, x); };
    case GLSLstd450Floor: return ir::floor;
    case GLSLstd450Ceil: return [](Value x) { return apply(Op::ceil, x); };
    case GLSLstd450Fract: return [](Value x) { return x - floor(x); };
    case GLSLstd450FAbs: return ir::abs;
    case GLSLstd450FSign: return [](Value x) { return select(x > 0, 1, select(x < 0, -1, like(x, 0))); };

    case GLSLstd450Sqrt: return ir::sqrt;
    case GLSLstd450InverseSqrt: return [](Value x) { return 1 / sqrt(x); };
    default: return nullptr;
  }
}

Value smooth_step(Value low, Value high, Value x) {
  const Value t = clamp((x - low) / (high - low), 0, 1);
  return t * t * multiply_add(t, -2, 3);
}

class GlslInstruction {
 public:
  GlslInstruction(Context& context, const Instruction& instruction)
      : context_(context), instruction_(instruction), number_(instruction[1]) {}

  void translate() {
    if (std::optional<Values> parts = float_result()) {
      context_.define_floats(instruction_, std::move(*parts));
    } else {
      context_.define(instruction_, other_result());
    }
  }

 private:
  [[nodiscard]] Id id(size_t index) const { return instruction_[2 + index]; }
  Values floats(size_t index) { return context_.floats(id(index)); }
  Values floats_like_first(size_t index) { return context_.floats(id(index), context_.values(id(0)).size()); }
  const Values& values(size_t index) { return context_.values(id(index)); }

  Values single_floats(size_t index) {
    Values parts = floats(index);
    if (parts[0].type() != Type::f32) refuse("GLSL.std.450 instruction %u takes no 64-bit floats", number_);
    return parts;
  }

  maths::Matrix square_matrix() {
    const DataType& type = *context_.object(id(0)).type;
    if (type.kind != Kind::matrix || type.length != type.element->length) refuse("%%%u is not a square matrix", id(0));
    return {floats(0), type.length};
  }

  // The specification has the factor rounded to the operand's own type.
  Values scaled_by(double exact_factor) {
    const Values parts = floats(0);
    const Value factor = like(parts[0], exact_factor);
    const bool is_half = context_.object(id(0)).type->scalar == Type::i16;
    return maths::scale(parts, is_half ? maths::from_half(maths::to_half(factor)) : factor);
  }

  template <class Function>
  Values ternary(const Function& function) {
    const Values first = floats(0);
    const Values second = floats(1);
    return each(function, first, second, floats(2));
  }

  // Equal operands differ at most in the sign of zero. Where that matters, -0 is the lesser.
  std::optional<Values> extreme() {
    const bool prefers_numbers = number_ >= GLSLstd450NMin;
    const bool orders_zeros = keeps_signed_zeros(context_, instruction_);
    // A NaN loses against a constant, as it does on GPUs: programs write max(0.0, x) to get rid of one.
    const auto constant_last = [](Value& x, Value& y) {
      if (x.is_constant() && !y.is_constant()) std::swap(x, y);
    };
    const auto lesser = [&](Value x, Value y) {
      constant_last(x, y);
      const Value chosen = prefers_numbers ? maths::min_number(x, y) : min(x, y);
      return orders_zeros ? select(equal(x, y), bitcast(bits_of(x) | bits_of(y), x.type()), chosen) : chosen;
    };
    const auto greater = [&](Value x, Value y) {
      constant_last(x, y);
      const Value chosen = prefers_numbers ? maths::max_number(x, y) : max(x, y);
      return orders_zeros ? select(equal(x, y), bitcast(bits_of(x) & bits_of(y), x.type()), chosen) : chosen;
    };
    switch (number_) {
      case GLSLstd450FMin:
      case GLSLstd450NMin: return each(lesser, floats(0), floats(1));
      case GLSLstd450FMax:
      case GLSLstd450NMax: return each(greater, floats(0), floats(1));
      case GLSLstd450FClamp:
      case GLSLstd450NClamp:
        return ternary([&](Value x, Value low, Value high) { return lesser(greater(x, low), high); });
      default: return std::nullopt;
    }
  }

  std::optional<Values> float_result() {
    if (const UnaryFunction function = unary_float_function(number_)) return each(function, floats(0));
    if (std::optional<Values> parts = extreme()) return parts;
    if (elementary_function(number_) != nullptr || number_ == GLSLstd450Atan2 || number_ == GLSLstd450Pow) {
      const ir::PlainRounding plain(context_.builder);
      if (const UnaryFunction function = elementary_function(number_)) return each(function, single_floats(0));
      return each(number_ == GLSLstd450Pow ? maths::pow : maths::atan2, single_floats(0), single_floats(1));
    }
    switch (number_) {
      case GLSLstd450Radians: return scaled_by(std::numbers::pi / 180);
      case GLSLstd450Degrees: return scaled_by(180 / std::numbers::pi);
      case GLSLstd450Step:
        return each([](Value edge, Value x) { return select(x < edge, 0, like(x, 1)); }, floats(0), floats(1));
      case GLSLstd450FMix: return ternary([](Value x, Value y, Value a) { return product_plus(y, a, x * (1 - a)); });
      case GLSLstd450SmoothStep: return ternary(smooth_step);
      case GLSLstd450Fma: return ternary([](Value a, Value b, Value c) { return multiply_add(a, b, c); });
      case GLSLstd450Ldexp: return each(maths::ldexp, floats(0), values(1));
      case GLSLstd450Determinant: return Values{maths::determinant(square_matrix())};
      case GLSLstd450MatrixInverse: return maths::inverse(square_matrix()).elements;
      case GLSLstd450Length: return Values{maths::length(floats(0))};
      case GLSLstd450Distance:
        return Values{maths::length(each([](Value a, Value b) { return a - b; }, floats(0), floats(1)))};
      case GLSLstd450Cross: return maths::cross(context_.floats(id(0), 3), context_.floats(id(1), 3));
      case GLSLstd450Normalize: return maths::normalize(floats(0));
      case GLSLstd450FaceForward: return maths::face_forward(floats(0), floats_like_first(1), floats_like_first(2));
      case GLSLstd450Reflect: return maths::reflect(floats(0), floats_like_first(1));
      case GLSLstd450Refract: return maths::refract(floats(0), floats_like_first(1), floats(2)[0]);
      default: return std::nullopt;
    }
  }

  Values integer_binary(Op op, const Values& left, size_t right) {
    return each([&](Value a, Value b) { return apply(op, a, b); }, left, values(right));
  }

  // Modf and Frexp give their second result through a pointer, or after the first in a struct.
  Values two_results(maths::FloatParts (*split)(Value), bool through_pointer) {
    const bool is_half = context_.object(id(0)).type->scalar == Type::i16;
    const auto narrow = [&](Value part) { return is_half ? maths::to_half(part) : part; };
    const DataType& holder = through_pointer ? *context_.object(id(1)).type : context_.type(instruction_.type);
    const DataType& second_type = through_pointer ? pointee_of(holder) : *child_of(holder, 1).type;
    Values first;
    Values second;
    for (const Value x : floats(0)) {
      const maths::FloatParts parts = split(x);
      first.push_back(narrow(parts.first));
      second.push_back(is_float(parts.second.type()) ? narrow(parts.second)
                                                     : resize_signed(parts.second, second_type.scalar));
    }
    if (through_pointer) {
      store_through(context_, context_.object(id(1)), second);
    } else {
      first.insert(first.end(), second.begin(), second.end());
    }
    return first;
  }

  Values pack_normalized(Type field, bool is_signed) {
    const double largest = static_cast<double>(ir::all_ones(field) >> (is_signed ? 1 : 0));
    const auto encode = [&](Value x) {
      const Value scaled = round_even(clamp(x, is_signed ? -1 : 0, 1) * largest);
      return resize_unsigned(convert(Op::float_to_signed, scaled, Type::i32), field);
    };
    return {ir::join_bits(each(encode, floats(0)), Type::i32)};
  }

  Values unpack_normalized(Type field, bool is_signed) {
    const double largest = static_cast<double>(ir::all_ones(field) >> (is_signed ? 1 : 0));
    const auto decode = [&](Value code) {
      const Value whole = is_signed ? resize_signed(code, Type::i32) : resize_unsigned(code, Type::i32);
      const Value x = convert(Op::signed_to_float, whole, Type::f32) / largest;
      return is_signed ? max(x, -1) : x;
    };
    return each(decode, split_bits(context_.scalar(id(0)), field));
  }

  Values pack_halves() {
    const bool truncates = context_.float_controls.of(Type::i16).rounds_towards_zero;
    return {ir::join_bits(each(truncates ? maths::to_half_towards_zero : maths::to_half, floats(0)), Type::i32)};
  }

  Values unpack_halves() {
    return each([&](Value bits) { return maths::from_half(context_.flushed(bits)); },
                split_bits(context_.scalar(id(0)), Type::i16));
  }

  Values interpolated() {
    using base::InterpolateAt;
    const Object& pointer = context_.object(id(0));
    const Value zero = context_.word(0);
    if (number_ == GLSLstd450InterpolateAtCentroid)
      return interpolate(context_, pointer, InterpolateAt::centroid, zero, zero);
    if (number_ == GLSLstd450InterpolateAtSample) {
      return interpolate(context_, pointer, InterpolateAt::sample, context_.scalar(id(1)), zero);
    }
    const Values offset = context_.floats(id(1), 2);
    return interpolate(context_, pointer, InterpolateAt::offset, offset[0], offset[1]);
  }

  Values other_result() {
    switch (number_) {
      case GLSLstd450SAbs: return each([](Value x) { return apply(Op::smax, x, -x); }, values(0));
      case GLSLstd450SSign: return each([](Value x) { return apply(Op::smin, apply(Op::smax, x, -1), 1); }, values(0));
      case GLSLstd450UMin: return integer_binary(Op::umin, values(0), 1);
      case GLSLstd450SMin: return integer_binary(Op::smin, values(0), 1);
      case GLSLstd450UMax: return integer_binary(Op::umax, values(0), 1);
      case GLSLstd450SMax: return integer_binary(Op::smax, values(0), 1);
      case GLSLstd450UClamp: return integer_binary(Op::umin, integer_binary(Op::umax, values(0), 1), 2);
      case GLSLstd450SClamp: return integer_binary(Op::smin, integer_binary(Op::smax, values(0), 1), 2);
      case GLSLstd450FindILsb: return each(maths::lowest_bit, values(0));
      case GLSLstd450FindUMsb: return each(maths::highest_bit, values(0));
      case GLSLstd450FindSMsb:
        return each([](Value x) { return maths::highest_bit(select(is_negative(x), ~x, x)); }, values(0));
      case GLSLstd450Modf: return two_results(maths::modf, true);
      case GLSLstd450ModfStruct: return two_results(maths::modf, false);
      case GLSLstd450Frexp: return two_results(maths::frexp, true);
      case GLSLstd450FrexpStruct: return two_results(maths::frexp, false);
      case GLSLstd450PackSnorm4x8: return pack_normalized(Type::i8, true);
      case GLSLstd450PackUnorm4x8: return pack_normalized(Type::i8, false);
      case GLSLstd450PackSnorm2x16: return pack_normalized(Type::i16, true);
      case GLSLstd450PackUnorm2x16: return pack_normalized(Type::i16, false);
      case GLSLstd450PackHalf2x16: return pack_halves();
      case GLSLstd450PackDouble2x32: return {ir::join_bits(values(0), Type::f64)};
      case GLSLstd450UnpackSnorm4x8: return unpack_normalized(Type::i8, true);
      case GLSLstd450UnpackUnorm4x8: return unpack_normalized(Type::i8, false);
      case GLSLstd450UnpackSnorm2x16: return unpack_normalized(Type::i16, true);
      case GLSLstd450UnpackUnorm2x16: return unpack_normalized(Type::i16, false);
      case GLSLstd450UnpackHalf2x16: return unpack_halves();
      case GLSLstd450UnpackDouble2x32: return split_bits(context_.scalar(id(0)), Type::i32);
      case GLSLstd450InterpolateAtCentroid:
      case GLSLstd450InterpolateAtSample:
      case GLSLstd450InterpolateAtOffset: return interpolated();
      default: refuse("GLSL.std.450 has no instruction %u", number_);
    }
  }

  Context& context_;
  const Instruction& instruction_;
  uint32_t number_;
};

}  // namespace

void translate_glsl(Context& context, const Instruction& instruction) {
  GlslInstruction(context, instruction).translate();
}

}  // namespace tuff::spirv_jit::translate

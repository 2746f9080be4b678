// Arithmetic on integers and floats.
#include <algorithm>
#include <bit>
#include <cmath>

#include "tests/support/random_shader/generator.h"

namespace tuff::test::generation {
namespace {

// $a, $b and $c stand for the operands.
std::string filled(std::string pattern, const std::string& a, const std::string& b, const std::string& c = "") {
  for (size_t at = pattern.find('$'); at != std::string::npos; at = pattern.find('$', at))
    pattern.replace(at, 2, pattern[at + 1] == 'a' ? a : pattern[at + 1] == 'b' ? b : c);
  return "(" + pattern + ")";
}

using Word = uint32_t;
int32_t as_signed(Word word) { return static_cast<int32_t>(word); }

struct IntegerForm {
  const char* text;
  Word (*value)(Word a, Word b);
};

const std::vector<IntegerForm> common_forms = {
    {"$a + $b", [](Word a, Word b) { return a + b; }},
    {"$a - $b", [](Word a, Word b) { return a - b; }},
    {"$a * $b", [](Word a, Word b) { return a * b; }},
    {"$a ^ $b", [](Word a, Word b) { return a ^ b; }},
};

const std::vector<IntegerForm> rarer_forms = {
    {"$a << ($b & 31u)", [](Word a, Word b) { return a << (b & 31); }},
    {"$a >> ($b & 31u)", [](Word a, Word b) { return a >> (b & 31); }},
    {"uint(int($a) >> ($b & 7u))", [](Word a, Word b) -> Word { return as_signed(a) >> (b & 7); }},
    {"$a & $b | $b << 3", [](Word a, Word b) { return (a & b) | b << 3; }},
    {"$a / ($b | 1u)", [](Word a, Word b) { return a / (b | 1); }},
    {"$a % ($b | 1u)", [](Word a, Word b) { return a % (b | 1); }},
    {"uint(int($a) / int($b % 9u + 1u))", [](Word a, Word b) -> Word { return as_signed(a) / as_signed(b % 9 + 1); }},
    {"uint(int($a) / 8) + $b", [](Word a, Word b) -> Word { return as_signed(a) / 8 + b; }},
    {"uint(clamp(int($a), -5, int($b % 99u)))",
     [](Word a, Word b) -> Word { return std::clamp(as_signed(a), -5, as_signed(b % 99)); }},
    {"min($a, $b)", [](Word a, Word b) { return std::min(a, b); }},
    {"int($a) < int($b) ? $a : ~$b", [](Word a, Word b) { return as_signed(a) < as_signed(b) ? a : ~b; }},
    {"uint(bitCount($a) + findMSB($b))",
     [](Word a, Word b) -> Word { return std::popcount(a) + 31 - std::countl_zero(b); }},
    {"bitfieldExtract($a, int($b & 15u), 9)", [](Word a, Word b) { return a >> (b & 15) & 511; }},
    {"uint(uint64_t($a) * uint64_t(~$b) >> 24)", [](Word a, Word b) -> Word { return uint64_t{a} * ~b >> 24; }},
    {"uint(pack64(uvec2($a, $b)) / 1000003ul)",
     [](Word a, Word b) -> Word { return (uint64_t{b} << 32 | a) / 1000003; }},
    {"uint(int(int16_t($a) * int16_t($b)))", [](Word a, Word b) -> Word { return static_cast<int16_t>(a * b); }},
    {"uint(uint8_t($a) - uint8_t($b))", [](Word a, Word b) -> Word { return static_cast<uint8_t>(a - b); }},
    {"uvec3($a, 5u, $b)[$b % 3u]", [](Word a, Word b) { return std::array{a, 5U, b}[b % 3]; }},
    {"uint(double($a) / 3.0lf + double($b & 255u))",
     [](Word a, Word b) { return static_cast<Word>(a / 3.0 + (b & 255)); }},
};

float special(Word word) {
  constexpr std::array<Word, 8> bits = {0, 0x80000000, 0x7F800000, 0xFF800000, 1, 0x807FFFFF, 0x7F7FFFFF, 0x3F800001};
  return std::bit_cast<float>(word % 3 == 0 ? bits[word % 8] : word * 0x9E3779B9);
}

Word bits_of(float value) { return std::isnan(value) ? 7 : std::bit_cast<Word>(value); }

// Each is one correctly rounded operation, or has an exact result.
const std::vector<IntegerForm> special_forms = {
    {"bits_of(special($a) + special($b))", [](Word a, Word b) { return bits_of(special(a) + special(b)); }},
    {"bits_of(special($a) - special($b))", [](Word a, Word b) { return bits_of(special(a) - special(b)); }},
    {"bits_of(special($a) * special($b))", [](Word a, Word b) { return bits_of(special(a) * special(b)); }},
    {"bits_of(special($a) * 0.0) + $b", [](Word a, Word b) { return bits_of(special(a) * 0.0F) + b; }},
    {"bits_of(special($a) + 0.0) + $b", [](Word a, Word b) { return bits_of(special(a) + 0.0F) + b; }},
    {"bits_of(special($a) / 4.0) + $b", [](Word a, Word b) { return bits_of(special(a) / 4.0F) + b; }},
    {"bits_of(-special($a)) ^ bits_of(floor(special($b)))",
     [](Word a, Word b) { return bits_of(-special(a)) ^ bits_of(std::floor(special(b))); }},
    {"uint(special($a) < special($b)) + 2u * uint(special($a) != special($b))",
     [](Word a, Word b) -> Word { return (special(a) < special(b) ? 1 : 0) + (special(a) != special(b) ? 2 : 0); }},
    {"bits_of(float(double(special($a)) * double(special($b))))",
     [](Word a, Word b) { return bits_of(static_cast<float>(double{special(a)} * special(b))); }},
    {"bits_of(ldexp(special($a), int($b % 200u) - 100))",
     [](Word a, Word b) { return bits_of(std::ldexp(special(a), as_signed(b % 200) - 100)); }},
};

Expression applied(const IntegerForm& form, const Expression& a, const Expression& b) {
  return {filled(form.text, a.text, b.text),
          [=](const State& state) { return form.value(a.value(state), b.value(state)); }};
}

struct RealForm {
  const char* text;
  double (*value)(double a, double b, double c);
  int factors;  // The most operands that are multiplied together.
};

double floored_modulo(double x, double y) { return x - y * std::floor(x / y); }

const std::vector<RealForm> real_forms = {
    {"$a + $b", [](double a, double b, double) { return a + b; }, 1},
    {"$a * $b - $c", [](double a, double b, double c) { return a * b - c; }, 2},
    {"$c - $a * $b", [](double a, double b, double c) { return c - a * b; }, 2},
    {"$a * $b - $c * $a", [](double a, double b, double c) { return a * b - c * a; }, 2},
    {"floor($c) - $a * $b", [](double a, double b, double c) { return std::floor(c) - a * b; }, 2},
    {"(vec2($a, $b) * $c + vec2($b, $a)).y", [](double a, double b, double c) { return b * c + a; }, 2},
    {"fma($a, $b, $c)", [](double a, double b, double c) { return a * b + c; }, 2},
    {"fract($a * $b)", [](double a, double b, double) { return a * b - std::floor(a * b); }, 2},
    {"mod($a, 2.0) - mod($b, -0.5)",
     [](double a, double b, double) { return floored_modulo(a, 2) - floored_modulo(b, -0.5); }, 1},
    {"trunc($a) + ceil($b) - roundEven($c)",
     [](double a, double b, double c) { return std::trunc(a) + std::ceil(b) - std::nearbyint(c); }, 1},
    {"mix($a, $b, fract($c))", [](double a, double b, double c) { return a + (b - a) * (c - std::floor(c)); }, 2},
    {"clamp($a, -abs($b), abs($c))",
     [](double a, double b, double c) { return std::clamp(a, -std::fabs(b), std::fabs(c)); }, 1},
    {"step($a, $b) + sign($c)", [](double a, double b, double c) -> double { return (b >= a) + (c > 0) - (c < 0); }, 1},
    {"$a < $b ? max(1.0, $c) : min($c, $a)",
     [](double a, double b, double c) { return a < b ? std::max(1.0, c) : std::min(c, a); }, 1},
    {"dot(vec3($a, $b, $c), vec3($b, $c, 2))", [](double a, double b, double c) { return a * b + b * c + 2 * c; }, 2},
    {"cross(vec3($a, $b, 1), vec3($c, $a, 2)).z", [](double a, double b, double c) { return a * a - b * c; }, 2},
    {"(transpose(mat2($a, $b, 1, $c)) * vec2($b, $a)).y", [](double a, double b, double c) { return b + c * a; }, 2},
    {"determinant(mat2($a, $b, $c, 3))", [](double a, double b, double c) { return 3 * a - b * c; }, 2},
    {"float(double($a) * double($b)) + float(float16_t(floor(mod($c, 8.0))) * 0.5hf)",
     [](double a, double b, double c) { return a * b + std::floor(floored_modulo(c, 8)) / 2; }, 2},
};

constexpr int leaf_whole_bits = 4;
constexpr int leaf_fraction_bits = 2;

}  // namespace

Expression Generator::leaf(const Surroundings& around) {
  const uint32_t kind = pick(8);
  if (kind == 0) return {"ID", [](const State& state) { return state.invocation; }};
  if (kind == 1) return {"pushed", [](const State& state) { return state.pushed; }};
  if (kind <= 3 && !around.locals.empty()) {
    const uint32_t local = around.locals[pick(around.locals.size())];
    return {local_name(local), [=](const State& state) { return state.locals[local]; }};
  }
  const uint32_t number = pick(kind <= 4 ? 9 : variable_count);
  if (kind <= 4) return {unsigned_text(number), [=](const State&) { return number; }};
  return {variable_name(number), [=](const State& state) { return state.variables[number]; }};
}

Expression Generator::integer_operation(const Expression& a, const Expression& b) {
  const std::vector<IntegerForm>& forms = pick(2) == 0 ? common_forms : rarer_forms;
  return applied(forms[pick(forms.size())], a, b);
}

Expression Generator::special_float_operation(const Expression& a, const Expression& b) {
  return applied(special_forms[pick(special_forms.size())], a, b);
}

Expression Generator::expression(const Surroundings& around, uint32_t depth) {
  if (depth >= 2 || pick(3) == 0) return leaf(around);
  const uint32_t kind = pick(12);
  if (kind == 0) return source_load(around);
  if (kind == 1) return cell_load(around);
  if (kind == 2) return regular_index(around);
  if (kind == 3) {
    const Real number = real(around, depth);
    const uint32_t scale = 1U << number.fraction_bits;
    return {"uint(int(" + number.text + " * " + std::to_string(scale) + "))",
            [=](const State& state) -> uint32_t { return static_cast<int32_t>(number.value(state) * scale); }};
  }
  const Expression a = expression(around, depth + 1);
  if (kind == 4)
    return {"array[" + a.text + " % 7u]",
            [=](const State& state) { return state.array[a.value(state) % array_length]; }};
  const Expression b = expression(around, depth + 1);
  if (kind == 5 && options_.has_special_floats) return special_float_operation(a, b);
  if (kind == 6 && options_.has_images) return image_load(a, b);
  return integer_operation(a, b);
}

Expression Generator::condition(const Surroundings& around) {
  const Expression tested = expression(around, 1);
  const uint32_t bound = 2 + pick(4);
  if (pick(4) == 0)
    return {tested.text + " < " + unsigned_text(7 * bound),
            [=](const State& state) -> uint32_t { return tested.value(state) < 7 * bound; }};
  return {tested.text + " % " + unsigned_text(bound) + " == 1u",
          [=](const State& state) -> uint32_t { return tested.value(state) % bound == 1; }};
}

Real Generator::real(const Surroundings& around, uint32_t depth) {
  if (depth >= 2) {
    if (const uint32_t number = pick(2 * real_count); number < real_count)
      return {"r" + std::to_string(number), [=](const State& state) { return state.reals[number]; }, leaf_whole_bits,
              leaf_fraction_bits};
    const Expression word = leaf(around);
    return {"real(" + word.text + ")",
            [=](const State& state) { return (as_signed(word.value(state) % 65) - 32) / 4.0; }, leaf_whole_bits,
            leaf_fraction_bits};
  }
  Real a = real(around, depth + 1);
  const Real b = real(around, 2);
  const Real c = real(around, 2);
  const RealForm& form = real_forms[pick(real_forms.size())];
  const int whole_bits = a.whole_bits * form.factors + 2;
  const int fraction_bits = a.fraction_bits * form.factors;
  if (whole_bits + fraction_bits > 23) return a;
  return {filled(form.text, a.text, b.text, c.text),
          [=](const State& state) { return form.value(a.value(state), b.value(state), c.value(state)); }, whole_bits,
          fraction_bits};
}

Statement Generator::real_assignment(const Surroundings& around) {
  const Real number = real(around, 0);
  const uint32_t target = pick(real_count);
  return {"r" + std::to_string(target) + " = mod(floor(" + number.text + " * 4), 64.0) / 4 - 8;\n", [=](State& state) {
            state.reals[target] = floored_modulo(std::floor(number.value(state) * 4), 64) / 4 - 8;
            return Flow::next;
          }};
}

}  // namespace tuff::test::generation

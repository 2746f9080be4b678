// Where a product is rounded before it is added, and which results must not depend on that.
#include <bit>
#include <cmath>
#include <random>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Quad = std::array<float, 4>;

// Tenths and small whole numbers, whose products often round to a whole number.
std::vector<Quad> tenths_and_wholes() {
  std::vector<Quad> inputs;
  for (int tenths = -30; tenths <= 30; ++tenths) {
    for (int whole = 1; whole <= 50; ++whole)
      inputs.push_back({tenths / 10.0F, static_cast<float>(whole), 0.1F * whole, 0.3F + tenths});
  }
  return inputs;
}

struct Rule {
  std::string expression;
  float (*expected)(Quad x);
};

}  // namespace

TEST_CASE("a product fuses into a sum unless the shader forbids it", "[spirv_jit]") {
  const bool is_precise = GENERATE(false, true);
  Harness harness;
  const auto numbers = harness.buffer<float>(0, 2);
  numbers[0] = 1 + 0x1p-12F;  // Its square is 1 + 2^-11 + 2^-24, whose last term a float cannot hold.
  harness.dispatch(compute_glsl(std::string("layout(binding = 0) buffer B { float x, y; }; void main() {") +
                                (is_precise ? "precise" : "") + " float r = x * x - 1; y = r; }"));
  const bool fuses = !is_precise && base::cpu_level() != base::CpuLevel::v2;
  CHECK(numbers[1] == (fuses ? 0x1p-11F + 0x1p-24F : 0x1p-11F));
}

TEST_CASE("a built-in sees the rounded product, and sums that programs expect to cancel do", "[spirv_jit]") {
  static constexpr auto fraction = [](Quad x) { return x[0] * x[1] - std::floor(x[0] * x[1]); };
  static constexpr auto zero = [](Quad) { return 0.0F; };
  const std::vector<Rule> rules = {
      {"fract(x.x * x.y)", fraction},
      {"mod(x.x * x.y, 1.0)", fraction},
      {"x.x * x.y - floor(x.x * x.y)", fraction},
      {"x.x * x.y - float(int(x.x * x.y))", [](Quad x) { return x[0] * x[1] - std::trunc(x[0] * x[1]); }},
      {"modf(x.x * x.y, x.w)", [](Quad x) { return x[0] * x[1] - std::trunc(x[0] * x[1]); }},
      {"x.y - x.z * floor(x.y / x.z)", [](Quad x) { return x[1] - x[2] * std::floor(x[1] / x[2]); }},
      {"mix(0.0, 1.0, x.x * x.y) - rounded(x.x * x.y)", zero},
      {"mix(1.0, 0.0, x.x * x.y)", [](Quad x) { return 1 - x[0] * x[1]; }},
      {"smoothstep(rounded(x.x * x.y), 1000.0, x.x * x.y)", zero},
      {"distance(x.x * x.y, rounded(x.x * x.y))", zero},
      {"x.x * x.z - x.z * x.x", zero},
      {"length(cross(x.xyz, x.xyz))", zero},
      {"determinant(mat2(x.xz, x.xz))", zero},
  };
  std::vector<std::string> expressions;
  for (const Rule& rule : rules) expressions.push_back(rule.expression);
  const std::vector<Quad> inputs = tenths_and_wholes();
  const auto results = evaluate<float>(base::cpu_level(), "float", "vec4", expressions, inputs,
                                       "float rounded(float value) { return value; }");
  for (size_t number = 0; number < rules.size(); ++number) {
    size_t wrong = 0;
    for (size_t index = 0; index < inputs.size(); ++index)
      wrong += results[number][index] != rules[number].expected(inputs[index]);
    INFO(rules[number].expression);
    CHECK(wrong == 0);
  }
}

TEST_CASE("a remainder stays on its side of zero, and a step inside its range", "[spirv_jit]") {
  const auto results = evaluate<float>(
      base::cpu_level(), "float", "vec4",
      {"mod(x.w, x.z)", "mod(x.x * x.y, 0.1)", "mod(x.z, 0.7)", "-mod(x.w, -x.z)", "smoothstep(-3.0, 3.0, x.x * x.y)",
       "1 - smoothstep(-3.0, 3.0, x.x * x.y)", "1 - mix(1.0, 1.0, fract(x.z))"},
      tenths_and_wholes());
  for (const std::vector<float>& values : results) CHECK(std::ranges::min(values) >= 0);
}

TEST_CASE("a quotient that a float can hold comes out exact, in a vector of any length", "[spirv_jit]") {
  std::vector<float> divisors;
  for (int divisor = 1; divisor <= 1000; ++divisor) divisors.push_back(static_cast<float>(divisor));
  const auto results = evaluate<float>(base::cpu_level(), "float", "float",
                                       {"(vec2(x) / x).y", "(vec3(x) / x).z", "(vec4(3 * x) / x).w / 3",
                                        "inverse(mat2(x, 0, 0, 1))[1][1]", "normalize(x)"},
                                       divisors);
  for (const std::vector<float>& values : results) CHECK(std::ranges::count(values, 1) == 1000);
}

TEST_CASE("an expression gives the same bits whether or not it is invariant", "[spirv_jit]") {
  const std::string stage = GENERATE("vert", "frag");
  const auto outputs = [&](const std::string& qualifier, bool is_optimised) {
    Harness harness;
    harness.request.stage = stage == "vert" ? base::Stage::vertex : base::Stage::fragment;
    std::mt19937 random(5);
    for (uint32_t word = 0; word < 12 * base::lane_count; ++word)
      harness.inputs[word / 16].lane[word % 16] =
          std::bit_cast<uint32_t>(std::uniform_real_distribution(-9.F, 9.F)(random));
    const Spirv code = stage_glsl(
        stage.c_str(), "layout(location = 0) in vec4 a; layout(location = 1) in vec4 b;" +
                           ("layout(location = 2) in vec4 c; layout(location = 0) " + qualifier) + R"( out vec4 result;
      void main() { vec4 scaled = b * c.x; result = mat4(a, b, c, a * b) * (a * b + c) / c.w + scaled; })");
    harness.load(is_optimised ? optimise_spirv(code) : code);
    harness.shade();
    return std::array{harness.outputs[0].lane, harness.outputs[1].lane, harness.outputs[2].lane,
                      harness.outputs[3].lane};
  };
  CHECK(outputs("invariant", false) == outputs("", false));
  // Positions agree even between a precise pass and an optimised one.
  if (stage == "vert") CHECK(outputs("precise", false) == outputs("", true));
}

TEST_CASE("a NaN loses against a constant in min and max, on either side", "[spirv_jit]") {
  const auto results = evaluate<float, float>(
      base::cpu_level(), "float", "float", {"max(2.0, x)", "max(x, 2.0)", "min(2.0, x)", "clamp(x, 2.0, 3.0)"}, {NAN});
  for (const std::vector<float>& values : results) CHECK(values[0] == 2);
}

}  // namespace tuff::test

// The limits are those of the Vulkan specification's table "Precision of GLSL.std.450 Instructions", or tighter.
#include <bit>
#include <cmath>
#include <functional>
#include <limits>
#include <random>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();

double ulp_of(double value) { return std::ldexp(1.0, std::max(std::ilogb(value), -126) - 23); }

struct PrecisionCase {
  std::string expression;
  double (*reference)(double);
  double low, high;
  double ulps;
  double absolute = 0;
};

// IEEE 754 binary16, decoded from its definition.
double half_value(uint32_t bits) {
  const int exponent = bits >> 10 & 31;
  const double size = exponent == 0 ? std::ldexp(bits & 1023, -24) : std::ldexp(1024 + (bits & 1023), exponent - 25);
  return (bits & 0x8000) != 0 ? -size : size;
}

}  // namespace

TEST_CASE("elementary functions are as precise as documented", "[spirv_jit]") {
  const std::vector<PrecisionCase> cases = {
      {"sin(x)", std::sin, -100, 100, 0, 3e-7},
      {"cos(x)", std::cos, -100, 100, 0, 3e-7},
      {"tan(x)", std::tan, -1.4, 1.4, 16},
      {"asin(x)", std::asin, -1, 1, 16},
      {"acos(x)", std::acos, -1, 1, 16},
      {"atan(x)", std::atan, -50, 50, 16},
      {"exp2(x)", std::exp2, -120, 120, 3},
      {"exp(x)", std::exp, -4, 4, 8},
      {"log2(x)", std::log2, 0, 1e30, 3},
      {"log(x)", std::log, 0, 4, 3, 0x1p-22},
      {"sinh(x)", std::sinh, -4, 4, 16},
      {"cosh(x)", std::cosh, -4, 4, 16},
      {"tanh(x)", std::tanh, -12, 12, 16},
      {"asinh(x)", std::asinh, -9, 9, 16},
      {"acosh(x)", std::acosh, 1.1, 99, 16},
      {"atanh(x)", std::atanh, -0.99, 0.99, 16},
      {"pow(x, 2.25)", [](double x) { return std::pow(x, 2.25); }, 0.1, 4, 16},
      {"atan(-0.5, x)", [](double x) { return std::atan2(-0.5, x); }, -4, 4, 16},
  };
  constexpr size_t samples = 2000;
  std::mt19937 random(1);
  std::vector<float> inputs;
  std::vector<std::string> expressions;
  for (const PrecisionCase& entry : cases) {
    expressions.push_back(entry.expression);
    std::uniform_real_distribution<double> range(entry.low, entry.high);
    for (size_t index = 0; index < samples; ++index) inputs.push_back(static_cast<float>(range(random)));
  }
  for (const base::CpuLevel level : runnable_levels()) {
    const auto results = evaluate<float>(level, "float", "float", expressions, inputs);
    for (size_t number = 0; number < cases.size(); ++number) {
      const PrecisionCase& entry = cases[number];
      double worst = 0;
      for (size_t index = number * samples; index < (number + 1) * samples; ++index) {
        const double exact = entry.reference(inputs[index]);
        const double error =
            std::fabs(results[number][index] - exact) / std::max(entry.ulps * ulp_of(exact), entry.absolute);
        if (!(error <= worst)) worst = std::isnan(error) ? infinity : error;
      }
      INFO(entry.expression << " on " << base::cpu_level_name(level));
      CHECK(worst <= 1);
    }
  }
}

TEST_CASE("elementary functions are exact where people expect it", "[spirv_jit]") {
  const auto results = evaluate<float, float>(base::cpu_level(), "float", "float",
                                              {"cos(x)", "exp2(x)", "log2(x)", "pow(x, 1.7)", "tanh(x)", "atan(x)"},
                                              {0, 1, 8, infinity, -infinity, 0x1p-140F});
  CHECK(results[0][0] == 1);
  CHECK(results[1] == std::vector<float>{1, 2, 256, infinity, 0, 1});
  CHECK(results[2][0] == -infinity);
  CHECK(results[2][2] == 3);
  CHECK(results[2][3] == infinity);
  CHECK(std::isnan(results[2][4]));
  CHECK(results[2][5] == -140);
  CHECK(results[3][0] == 0);
  CHECK(results[3][1] == 1);
  CHECK(results[4][4] == -1);
  CHECK(results[5][3] == Approx(std::acos(0)));
}

TEST_CASE("every finite 16-bit float decodes exactly, and midpoints round to even", "[spirv_jit]") {
  std::vector<uint32_t> codes;
  for (uint32_t code = 0; code < 0x7BFF; ++code) codes.push_back(code | (code % 3 == 0 ? 0x8000 : 0));
  for (const base::CpuLevel level : runnable_levels()) {
    const auto results =
        evaluate<uint32_t>(level, "uint", "uint",
                           {"floatBitsToUint(unpackHalf2x16(x).x)",
                            "packHalf2x16(vec2(unpackHalf2x16(x).x + unpackHalf2x16(x + 1).x, 0) / 2)"},
                           codes);
    size_t wrong = 0;
    for (size_t index = 0; index < codes.size(); ++index) {
      wrong += std::bit_cast<float>(results[0][index]) != half_value(codes[index]);
      wrong += results[1][index] != codes[index] + codes[index] % 2;
    }
    CHECK(wrong == 0);
  }
}

TEST_CASE("what CPUs trap on or disagree about has one answer", "[spirv_jit]") {
  constexpr int32_t lowest = std::numeric_limits<int32_t>::min();
  constexpr int32_t highest = std::numeric_limits<int32_t>::max();
  for (const base::CpuLevel level : runnable_levels()) {
    const auto results = evaluate<int32_t, int32_t>(
        level, "int", "int",
        {"int(0x80000000) / x", "int(7u / uint(x))", "1 << x", "int(float(x) * 1e10)", "int(uint(float(x) * 1e10))",
         "inputs[2] / inputs[0]", "int(int64_t(7) / int64_t(x))"},
        {0, -1, 33});
    CHECK(results[0] == std::vector{lowest, lowest, lowest / 33});
    CHECK(results[1] == std::vector{7, 0, 0});
    CHECK(results[2] == std::vector{1, lowest, 2});
    CHECK(results[3] == std::vector{0, lowest, highest});
    CHECK(results[4] == std::vector{0, 0, -1});
    CHECK(results[5] == std::vector{33, 33, 33});
    CHECK(results[6] == std::vector{7, -7, 0});
  }
}

TEST_CASE("64-bit division by any constant is exact", "[spirv_jit]") {
  constexpr uint64_t most = std::numeric_limits<uint64_t>::max();
  const std::vector<uint64_t> divisors = {1,   3, 7, 10, 64, 1000003, 0xFFFF'FFFF, 0xFFFF'FFFF'0000'0001, most / 2 + 2,
                                          most};
  std::vector<std::string> expressions;
  std::vector<uint64_t> inputs = {0, most};
  std::mt19937_64 random(2);
  for (const uint64_t divisor : divisors) {
    for (const char* sign : {"x / ", "x % "}) expressions.push_back(sign + std::to_string(divisor) + "ul");
    for (int shift = 0; shift < 64; ++shift) {
      const uint64_t multiple = (random() >> shift) / divisor * divisor;
      inputs.insert(inputs.end(), {multiple - 1, multiple, multiple + 1, random()});
    }
  }
  const auto results = evaluate<uint64_t>(base::cpu_level(), "uint64_t", "uint64_t", expressions, inputs);
  size_t wrong = 0;
  for (size_t number = 0; number < divisors.size(); ++number) {
    for (size_t index = 0; index < inputs.size(); ++index) {
      wrong += results[2 * number][index] != inputs[index] / divisors[number];
      wrong += results[2 * number + 1][index] != inputs[index] % divisors[number];
    }
  }
  CHECK(wrong == 0);
}

TEST_CASE("where signed zeros are kept, -0 is less than +0 to min, max and clamp", "[spirv_jit]") {
  Harness harness;
  const std::span<uint32_t> bits = harness.buffer<uint32_t>(0, 8);
  constexpr uint32_t minus_zero = 0x8000'0000;
  bits[0] = minus_zero;
  harness.dispatch(compute_glsl(R"(
    #extension GL_EXT_spirv_intrinsics : require
    spirv_execution_mode(capabilities = [4466], 4461, 32);  // SignedZeroInfNanPreserve
    spirv_instruction(set = "GLSL.std.450", id = 79) float nmin(float a, float b);
    layout(binding = 0) buffer B { float minus, plus, results[]; };
    void main() {
      results[0] = min(minus, plus);
      results[1] = min(plus, minus);
      results[2] = nmin(minus, plus);
      results[3] = max(minus, plus);
      results[4] = max(plus, minus);
      results[5] = clamp(plus, minus, 1.0);
    })"));
  CHECK(std::vector(bits.begin() + 2, bits.end()) ==
        std::vector<uint32_t>{minus_zero, minus_zero, minus_zero, 0, 0, 0});
}

TEST_CASE("the sign of a NaN is zero, and a 16-bit angle is scaled by a 16-bit factor", "[spirv_jit]") {
  const auto results =
      evaluate<float, float>(base::cpu_level(), "float", "float", {"sign(x)", "float(degrees(float16_t(x)))"},
                             {std::numeric_limits<float>::quiet_NaN(), 63});
  CHECK(results[0] == std::vector<float>{0, 1});
  CHECK(results[1][1] == 3608);  // 63 * 57.28125 is 3608.7, and floats of that size are 2 apart.
}

}  // namespace tuff::test

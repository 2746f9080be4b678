// The execution modes of VK_KHR_shader_float_controls, against the host's own arithmetic.
#include <bit>
#include <cfenv>
#include <cmath>
#include <limits>
#include <random>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

enum FloatControl : uint32_t { keep_denormals = 4459, flush_denormals = 4460, round_towards_zero = 4463 };

// Each mode's capability has a number five above it.
std::string with_mode(FloatControl mode, uint32_t bits) {
  return "#extension GL_EXT_spirv_intrinsics : require\nspirv_execution_mode(capabilities = [" +
         std::to_string(mode + 5) + "], " + std::to_string(mode) + ", " + std::to_string(bits) + ");\n";
}

// Any bits, numbers close to each other, and the ends of the range.
template <class Float, class Bits>
std::vector<std::array<Float, 2>> operand_pairs() {
  using Limits = std::numeric_limits<Float>;
  std::vector<std::array<Float, 2>> pairs;
  const std::array<Float, 9> special = {
      0, 1, 0.5, 3, Limits::max(), Limits::min(), Limits::denorm_min(), Limits::infinity(), 1 + Limits::epsilon()};
  for (const Float a : special) {
    for (const Float b : special) pairs.insert(pairs.end(), {{a, b}, {a, -b}, {-a, b}, {-a, -b}});
  }
  std::mt19937_64 random(3);
  for (int turn = 0; turn < 4000; ++turn) {
    const auto a = std::bit_cast<Float>(static_cast<Bits>(random()));
    const auto b = std::bit_cast<Float>(static_cast<Bits>(random()));
    const auto factor = std::uniform_real_distribution<Float>(-4, 4)(random);
    pairs.insert(pairs.end(), {{a, b}, {a, a * factor}, {a, factor * Limits::min() / a}});
  }
  return pairs;
}

template <class Float>
bool is_same_float(Float a, Float b) {
  return (a == b && std::signbit(a) == std::signbit(b)) || (std::isnan(a) && std::isnan(b));
}

// The operands are volatile, so that the arithmetic happens here and in this mode.
template <class Result, class Compute>
Result towards_zero(const Compute& compute) {
  std::fesetround(FE_TOWARDZERO);
  const volatile Result result = compute();
  std::fesetround(FE_TONEAREST);
  return result;
}

template <class Float, class Bits>
void check_arithmetic_towards_zero(const std::string& scalar, const std::string& pair) {
  const auto inputs = operand_pairs<Float, Bits>();
  for (const base::CpuLevel level : runnable_levels()) {
    const auto results =
        evaluate<Float>(level, scalar, pair, {"x.x + x.y", "x.x - x.y", "x.x * x.y", "x.x * x.y + x.x"}, inputs,
                        with_mode(round_towards_zero, 8 * sizeof(Float)));
    std::array<int, 4> wrong{};
    for (size_t index = 0; index < inputs.size(); ++index) {
      const volatile Float a = inputs[index][0];
      const volatile Float b = inputs[index][1];
      wrong[0] += !is_same_float(results[0][index], towards_zero<Float>([&] { return a + b; }));
      wrong[1] += !is_same_float(results[1][index], towards_zero<Float>([&] { return a - b; }));
      wrong[2] += !is_same_float(results[2][index], towards_zero<Float>([&] { return a * b; }));
      wrong[3] += !is_same_float(results[3][index], towards_zero<Float>([&] { return a * b + a; }));
    }
    CHECK(wrong == std::array{0, 0, 0, 0});
  }
}

}  // namespace

TEST_CASE("sums and products round towards zero in that mode", "[spirv_jit]") {
  check_arithmetic_towards_zero<float, uint32_t>("float", "vec2");
  check_arithmetic_towards_zero<double, uint64_t>("double", "dvec2");
}

TEST_CASE("conversions round towards zero in that mode", "[spirv_jit]") {
  std::mt19937_64 random(4);
  std::vector<int64_t> inputs = {0, -1, std::numeric_limits<int64_t>::min(), std::numeric_limits<int64_t>::max()};
  for (int turn = 0; turn < 2000; ++turn) inputs.push_back(static_cast<int64_t>(random()) >> turn % 48);
  auto results = evaluate<double>(
      base::cpu_level(), "double", "int64_t",
      {"double(x)", "double(float(x))", "double(float(uint(x)))", "double(float(int64BitsToDouble(x)))"}, inputs,
      with_mode(round_towards_zero, 32));
  results[0] = evaluate<double>(base::cpu_level(), "double", "int64_t", {"double(x)"}, inputs,
                                with_mode(round_towards_zero, 64))[0];
  std::array<int, 4> wrong{};
  for (size_t index = 0; index < inputs.size(); ++index) {
    const volatile int64_t x = inputs[index];
    const volatile auto real = std::bit_cast<double>(inputs[index]);
    wrong[0] += results[0][index] != towards_zero<double>([&] { return static_cast<double>(x); });
    wrong[1] += results[1][index] != towards_zero<float>([&] { return static_cast<float>(x); });
    wrong[2] += results[2][index] != towards_zero<float>([&] { return static_cast<float>(x & 0xFFFF'FFFF); });
    wrong[3] +=
        !is_same_float<double>(results[3][index], towards_zero<float>([&] { return static_cast<float>(real); }));
  }
  CHECK(wrong == std::array{0, 0, 0, 0});
}

TEST_CASE("each width has a rounding mode of its own", "[spirv_jit]") {
  // 16-bit floats are 32 apart below 65504, and 32-bit ones 2^-23 apart above 1.
  const auto results = evaluate<float, float>(base::cpu_level(), "float", "float",
                                              {"float(65504.0hf - float16_t(x))", "float(float16_t(x * 1e12))",
                                               "1 + x * 1.5", "float(float16_t(int(x * 1e12)))"},
                                              {0x1p-24F * 1.5F}, with_mode(round_towards_zero, 16));
  CHECK(results[0][0] == 65472);
  CHECK(results[1][0] == 65504);
  CHECK(results[2][0] == 1 + 0x1p-23F);
  CHECK(results[3][0] == 65504);
}

TEST_CASE("an atomic sum rounds towards zero in that mode", "[spirv_jit]") {
  Harness harness;
  const auto sum = harness.buffer<float>(0, 1);
  sum[0] = 0x1p23F;
  harness.dispatch(compute_glsl(with_mode(round_towards_zero, 32) + R"(
    layout(local_size_x = 20) in;
    layout(binding = 0) buffer B { float sum; };
    void main() { atomicAdd(sum, 1.75); })"));
  CHECK(sum[0] == 0x1p23F + 20);
}

TEST_CASE("denormal operands and results are flushed only in that mode, and only of its width", "[spirv_jit]") {
  const std::vector<std::string> expressions = {"x * 4",
                                                "(x + uintBitsToFloat(0x800000)) / -8",
                                                "max(x, 0.0)",
                                                "x",
                                                "float(double(x) * 4)",
                                                "float(float16_t(x + 1.0 / 16384) * 0.5hf)"};
  const auto results = [&](FloatControl mode, uint32_t bits) {
    std::vector<float> values;
    for (const auto& row :
         evaluate<float, float>(base::cpu_level(), "float", "float", expressions, {0x1p-127F}, with_mode(mode, bits)))
      values.push_back(row[0]);
    return values;
  };
  CHECK(results(keep_denormals, 32) == std::vector{0x1p-125F, -0x1.8p-129F, 0x1p-127F, 0x1p-127F, 0x1p-125F, 0x1p-15F});
  CHECK(results(flush_denormals, 32) == std::vector{0.0F, 0.0F, 0.0F, 0x1p-127F, 0.0F, 0x1p-15F});
  CHECK(std::signbit(results(flush_denormals, 32)[1]));
  CHECK(results(flush_denormals, 16) == std::vector{0x1p-125F, -0x1.8p-129F, 0x1p-127F, 0x1p-127F, 0x1p-125F, 0.0F});
}

TEST_CASE("a denormal equals its 16-bit rounding unless denormals must be kept", "[spirv_jit]") {
  const auto holds = [](const std::string& mode) {
    const auto results = evaluate<uint32_t, float>(base::cpu_level(), "uint", "float",
                                                   {"uint(float16_t(x) == x)", "uint(x > 0)"}, {0x1p-140F}, mode);
    return std::array{results[0][0], results[1][0]};
  };
  CHECK(holds("") == std::array{1U, 1U});
  CHECK(holds(with_mode(keep_denormals, 32)) == std::array{0U, 1U});
}

}  // namespace tuff::test

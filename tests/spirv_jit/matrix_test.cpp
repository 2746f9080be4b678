// Products of cooperative matrices at each CPU level, which cuts them into blocks of its own.
#include <cmath>
#include <random>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr size_t matrix_rows = 16;
constexpr size_t matrix_side = 32;  // The depth, and the columns.

// `step(a, b, sum)` is the model of one multiply-add.
template <class Factor, class Sum, class Step>
void check_product(base::CpuLevel level, const std::string& factor, const std::string& sum, const Step& step) {
  Harness harness;
  harness.request.cpu_level = level;
  harness.request.subgroup_size = 16;
  harness.compiles_all_levels = false;
  std::mt19937 random(1);
  const auto any = [&] { return static_cast<Factor>(std::uniform_real_distribution<float>(-128, 127)(random)); };
  const auto a = harness.buffer<Factor>(0, matrix_rows * matrix_side);
  // These two end in the middle of a row, and B is read from one element before its start.
  const auto b = harness.buffer<Factor>(1, matrix_side * matrix_side - 40);
  const auto sums = harness.buffer<Sum>(2, matrix_rows * matrix_side - 4);
  std::ranges::generate(a, any);
  std::ranges::generate(b, any);
  harness.dispatch(compute_glsl("#define Factor " + factor + "\n#define Sum " + sum + R"(
    #pragma use_vulkan_memory_model
    #extension GL_KHR_cooperative_matrix : require
    #extension GL_KHR_memory_scope_semantics : require
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer A { Factor a[]; };
    layout(binding = 1) buffer B { Factor b[]; };
    layout(binding = 2) buffer C { Sum sums[]; };
    void main() {
      coopmat<Factor, gl_ScopeSubgroup, 16, 32, gl_MatrixUseA> left;
      coopmat<Factor, gl_ScopeSubgroup, 32, 32, gl_MatrixUseB> right;
      coopMatLoad(left, a, 0, 32, gl_CooperativeMatrixLayoutRowMajor);
      coopMatLoad(right, b, sums.length() - 509, 32, gl_CooperativeMatrixLayoutRowMajor);
      coopMatStore(coopMatMulAdd(left, right, coopmat<Sum, gl_ScopeSubgroup, 16, 32, gl_MatrixUseAccumulator>(3)),
                   sums, 0, 32, gl_CooperativeMatrixLayoutRowMajor);
    })"));
  std::vector<Sum> expected(sums.size(), 3);
  for (size_t index = 0; index < expected.size(); ++index) {
    for (size_t k = 0; k < matrix_side; ++k) {
      const size_t in_b = k * matrix_side + index % matrix_side - 1;
      expected[index] = step(a[index - index % matrix_side + k], in_b < b.size() ? b[in_b] : 0, expected[index]);
    }
  }
  CHECK(std::vector(sums.begin(), sums.end()) == expected);
}

}  // namespace

TEST_CASE("each sum of a matrix product takes its terms in order, and those out of bounds are zero", "[spirv_jit]") {
  const base::CpuLevel level = GENERATE(from_range(runnable_levels()));
  CAPTURE(level);
  check_product<float, float>(level, "float", "float", [&](float a, float b, float sum) {
    return level == base::CpuLevel::v2 ? sum + a * b : std::fma(a, b, sum);
  });
  check_product<int8_t, int32_t>(level, "int8_t", "int", [](int8_t a, int8_t b, int32_t sum) { return sum + a * b; });
}

}  // namespace tuff::test

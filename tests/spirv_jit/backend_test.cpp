#include "spirv_jit/backend/backend.h"

#include <numeric>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

#if defined(__x86_64__)
TEST_CASE("every pass that is left out of LLVM's pipeline is one that it has", "[spirv_jit]") {
  std::string unknown;
  for (const std::string_view name : spirv_jit::backend::unknown_skipped_passes(base::CpuLevel::v4))
    (unknown += name) += ", ";
  CHECK(unknown == "");
}
#endif

TEST_CASE("each of a shader's many constants keeps its value", "[spirv_jit]") {
  // So few stay in LLVM's pool, and so many go into a table. Every result is exact.
  const int count = GENERATE(8, 300);
  std::vector<std::string> expressions;
  for (int index = 0; index < count; ++index) {
    expressions.push_back("(x > 7.0 ? x * " + std::to_string(index + 3) + ".5 : x - " + std::to_string(index) + ".25)");
  }
  std::vector<float> inputs(16);
  std::iota(inputs.begin(), inputs.end(), 0.0F);
  const auto results = evaluate<float>(base::cpu_level(), "float", "float", expressions, inputs);
  for (int index = 0; index < count; ++index) {
    const auto number = static_cast<float>(index);
    std::vector<float> expected = inputs;
    for (float& x : expected) x = x > 7 ? x * (number + 3.5F) : x - (number + 0.25F);
    REQUIRE(results[index] == expected);
  }
}

#if defined(__x86_64__)
TEST_CASE("a check that calls the driver leaves every value as it was", "[spirv_jit]") {
  Harness harness;
  harness.request.cpu_level = GENERATE(from_range(runnable_levels()));
  harness.request.mode.checks = true;
  harness.compiles_all_levels = false;
  static uint32_t calls = 0;
  calls = 0;
  harness.tables.inspect = [](auto...) {
    ++calls;
    if (base::cpu_level() != base::CpuLevel::v2) asm volatile("vzeroall" ::: "xmm0", "xmm1", "xmm2", "xmm3");
  };
  const std::span<uint32_t> words = harness.buffer<uint32_t>(0, size_t{16} * 12);
  std::iota(words.begin(), words.end(), 1);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Words { uint words[]; };
    void main() {
      uint kept[12];
      for (uint row = 0; row < 12; ++row) kept[row] = words[16 * row + gl_LocalInvocationIndex] * 3;
      for (uint row = 0; row < 12; ++row) words[16 * row + gl_LocalInvocationIndex] = kept[11 - row];
    })"));
  CHECK(calls >= 24);
  for (uint32_t index = 0; index < words.size(); ++index)
    REQUIRE(words[index] == (16 * (11 - index / 16) + index % 16 + 1) * 3);
}
#endif

}  // namespace tuff::test

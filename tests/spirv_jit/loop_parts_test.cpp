#include <numeric>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

constexpr uint32_t sum_count = 48;
constexpr uint32_t turn_count = 77;

// A loop of 77 turns that carries 48 sums. `more` runs in each turn, after lanes may have left.
Spirv tile_of_sums(const std::string& leaves, const std::string& more) {
  return compute_glsl("#define LEAVES " + leaves + "\n#define MORE " + more + R"(
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer A { uint terms[]; };
    layout(binding = 1) buffer B { uint results[]; };
    layout(binding = 2) buffer C { uint trace[]; };
    void main() {
      uint own = gl_LocalInvocationIndex;
      uint sums[48];
      for (uint i = 0; i < 48; ++i) sums[i] = i % 2 == 0 ? own + i : 5;
      if (own % 5 != 3) {
        for (uint turn = 0; turn != 77; ++turn) {
          if (LEAVES) break;
          for (uint i = 0; i < 48; ++i) sums[i] += terms[turn + i / 8] * terms[own + i % 8];
          MORE;
        }
      }
      for (uint i = 0; i < 48; ++i) results[48 * own + i] = sums[i];
    })");
}

size_t runs_of_loop(const Harness& harness, const Spirv& shader) {
  spirv_jit::Request request = harness.request;
  request.spirv = shader;
  request.bindings = harness.layout;
  spirv_jit::Listings listings;
  REQUIRE(spirv_jit::compile(request, &listings));
  size_t count = 0;
  for (size_t at = 0; (at = listings.llvm_ir.find(", 77\n", at)) != std::string::npos; ++at) ++count;
  return count;
}

}  // namespace

TEST_CASE("a loop with more sums than registers runs in parts, unless it has an effect, and every sum is right",
          "[spirv_jit]") {
  const bool lanes_leave = GENERATE(false, true);
  const bool has_effect = GENERATE(false, true);
  Harness harness;
  harness.request.cpu_level = GENERATE(from_range(runnable_levels()));
  harness.compiles_all_levels = false;
  CAPTURE(lanes_leave, has_effect, harness.request.cpu_level);
  const auto terms = harness.buffer<uint32_t>(0, 80);  // The last turns read past it.
  const auto results = harness.buffer<uint32_t>(1, 32 * sum_count);
  const auto trace = harness.buffer<uint32_t>(2, 32);
  std::iota(terms.begin(), terms.end(), 3);
  const Spirv shader = tile_of_sums(lanes_leave ? "turn > 3 * own" : "false", has_effect ? "++trace[own]" : "");
  harness.dispatch(shader);

  const auto term = [&](uint32_t index) { return index < terms.size() ? terms[index] : 0; };
  std::vector<uint32_t> expected;
  for (uint32_t own = 0; own < 32; ++own) {
    const uint32_t turns = own % 5 == 3 ? 0 : std::min(lanes_leave ? 3 * own + 1 : turn_count, turn_count);
    CHECK(trace[own] == (has_effect ? turns : 0));
    for (uint32_t i = 0; i < sum_count; ++i) {
      uint32_t& sum = expected.emplace_back(i % 2 == 0 ? own + i : 5);
      for (uint32_t turn = 0; turn < turns; ++turn) sum += term(turn + i / 8) * term(own + i % 8);
    }
  }
  CHECK(std::ranges::equal(results, expected));
  if (!lanes_leave) CHECK((runs_of_loop(harness, shader) > 1) == !has_effect);
}

}  // namespace tuff::test

// What depends on the bindings alone is worked out once, and again when they are others.
#include <memory>
#include <numeric>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("one Invocation serves different bindings and different shaders in turn", "[spirv_jit]") {
  const auto scaling_by = [](const std::string& factor) {
    auto harness = std::make_unique<Harness>();
    harness->request.stage = base::Stage::vertex;
    harness->load(stage_glsl("vert", R"(
      layout(push_constant) uniform Push { uint pushed; };
      layout(binding = 0) uniform U { uint added[4]; };
      layout(location = 0) out uint result;
      void main() { result = (pushed + added[pushed & 3]) * )" +
                                         factor + "; }"));
    return harness;
  };
  const std::unique_ptr<Harness> doubling = scaling_by("2");
  const std::unique_ptr<Harness> tripling = scaling_by("3");
  std::ranges::fill(doubling->buffer<uint32_t>(0, 16), 100);
  std::array<base::Bindings, 2> bindings = {doubling->bindings, doubling->bindings};
  bindings[0].push_constants[0] = std::byte{5};
  bindings[1].push_constants[0] = std::byte{7};

  base::Invocation invocation{.tables = &doubling->tables, .running_lanes = 1, .outputs = doubling->outputs.data()};
  const auto result_of = [&](const Harness& shader, size_t which) {
    invocation.bindings = &bindings[which];
    shader.entry()(&invocation);
    return doubling->outputs[0].lane[0];
  };
  CHECK(result_of(*doubling, 0) == 210);
  CHECK(result_of(*doubling, 0) == 210);
  CHECK(result_of(*doubling, 1) == 214);
  CHECK(result_of(*tripling, 1) == 321);
  CHECK(result_of(*doubling, 0) == 210);
}

TEST_CASE("a shader may use more uniforms than can be prepared", "[spirv_jit]") {
  constexpr uint32_t count = base::prepared_bytes / sizeof(uint32_t) + 100;
  std::string text =
      "layout(local_size_x = 16) in; layout(binding = 0, scalar) uniform U { uint given[" + std::to_string(count) +
      "]; }; layout(binding = 1) buffer B { uint sums[]; }; void main() { uint sum = gl_LocalInvocationIndex;";
  for (uint32_t index = 0; index < count; ++index) text += "sum = sum * 3 + given[" + std::to_string(index) + "];";
  Harness harness;
  const auto given = harness.buffer<uint32_t>(0, count);
  std::iota(given.begin(), given.end(), 11);
  const auto sums = harness.buffer<uint32_t>(1, 16);
  harness.dispatch(compute_glsl(text + "sums[gl_LocalInvocationIndex] = sum; }"));
  for (uint32_t lane = 0; lane < 16; ++lane)
    CHECK(sums[lane] == std::accumulate(given.begin(), given.end(), lane,
                                        [](uint32_t sum, uint32_t word) { return sum * 3 + word; }));
}

}  // namespace tuff::test

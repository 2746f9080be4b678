#include "tests/support/random_shader/random_shader.h"

#include <cstring>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

std::vector<uint32_t> run_random_shader(const RandomShader& shader, const Spirv& code,
                                        const spirv_jit::Request& request, uint32_t pushed) {
  Harness harness;
  harness.request = request;
  harness.compiles_all_levels = false;
  const std::span<uint32_t> results = harness.buffer<uint32_t>(0, shader.result_words);
  const std::vector<uint32_t> source = RandomShader::source_words();
  std::ranges::copy(source, harness.buffer<uint32_t>(1, source.size()).begin());
  harness.descriptor(2) = harness.descriptor(0);
  const RandomShader::PushConstants constants{harness.descriptor(0).address,
                                              harness.descriptor(1).address - RandomShader::source_bias_bytes, pushed};
  std::memcpy(harness.bindings.push_constants.data(), &constants, sizeof(constants));
  harness.dispatch(code);
  return {results.begin(), results.end()};
}

}  // namespace

TEST_CASE("random shaders match a scalar evaluation, with each optimisation on and off", "[spirv_jit]") {
  const std::vector<base::CpuLevel> levels = runnable_levels();
  for (uint32_t seed = 0; seed < shader_seed_count(24); ++seed) {
    const RandomShader shader = make_random_shader(seed);
    INFO("seed " << seed << ":\n" << shader.glsl);
    const Spirv plain = compute_glsl(shader.glsl);
    spirv_jit::Request request = Harness().request;
    request.cpu_level = levels[seed % levels.size()];
    request.subgroup_size = std::array{16, 16, 16, 16, 4, 32, 64}[seed % 7];
    const uint32_t pushed = seed * 7 + 3;
    const std::vector<uint32_t> expected = shader.evaluate(pushed, request.subgroup_size);
    REQUIRE(differences(run_random_shader(shader, plain, request, pushed), expected) == "");

    const auto is_on = [&](uint32_t bit) { return (seed >> bit & 1) != 0; };
    request.cpu_level = levels.back();
    request.optimisations = {.inlining = false,
                             .unrolling = is_on(0),
                             .preamble = is_on(1),
                             .workgroup_loops = is_on(2),
                             .wide_calls = is_on(3)};
    REQUIRE(differences(run_random_shader(shader, plain, request, pushed), expected) == "");
    if (seed % 2 != 0) continue;
    request.optimisations = {};
    // spirv-opt takes it that nothing aliases a read-only block.
    std::string aliased = shader.glsl;
    aliased.erase(aliased.find("readonly buffer Alias"), std::strlen("readonly"));
    REQUIRE(differences(run_random_shader(shader, optimise_spirv(compute_glsl(aliased)), request, pushed), expected) ==
            "");
  }
}

}  // namespace tuff::test

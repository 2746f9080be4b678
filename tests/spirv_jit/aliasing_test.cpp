// Loads are shared and hoisted, but never across anything that may change what they read.
#include <cstring>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("a read-only block sees what is stored through any other way to the same memory", "[spirv_jit]") {
  const std::string store = GENERATE("target[0] = V", "atomicExchange(target[0], V)", "pointer.word = V",
                                     "if (gl_LocalInvocationIndex == 0) target[0] = V");
  const std::string load = GENERATE("source[0]", "read_only_pointer.word", "uniform_word");
  const std::string order = GENERATE("", "memoryBarrierBuffer(); barrier();");
  if (load == "uniform_word" && order.empty()) return;  // Only a barrier makes a store visible to a uniform read.
  Harness harness;
  harness.compiles_all_levels = false;
  const auto words = harness.buffer<uint32_t>(0, 2);
  harness.descriptor(1) = harness.descriptor(2) = harness.descriptor(0);
  for (const size_t at : {0, 8}) std::memcpy(&harness.bindings.push_constants[at], &harness.descriptor(0).address, 8);
  words[0] = 1;
  INFO(store << ", " << load << ", " << order);
  harness.dispatch(compute_glsl("#define V (" + load + " * 2)\n#define STEP " + store + ";" + order + R"(
    layout(binding = 0) readonly buffer In { uint source[]; };
    layout(binding = 1) buffer Out { uint target[]; };
    layout(binding = 2) uniform Uniform { uint uniform_word; };
    layout(buffer_reference) buffer Word { uint word; };
    layout(buffer_reference) readonly buffer ReadOnlyWord { uint word; };
    layout(push_constant) uniform Push { Word pointer; ReadOnlyWord read_only_pointer; };
    void main() {
      STEP STEP
      for (uint turn = 0; turn < source.length() + 1; ++turn) { STEP }
      target[1] = V;
    })"));
  CHECK(std::ranges::equal(words, std::array{32, 64}));
}

TEST_CASE("a load after a barrier sees what another invocation stored before it", "[spirv_jit]") {
  const std::string memory = GENERATE("#define SOURCE source\n#define TARGET target\n",
                                      "shared uint word;\n#define SOURCE word\n#define TARGET word\n");
  const uint32_t size = GENERATE(16, 80);
  Harness harness;
  harness.buffer<uint32_t>(0, 1);
  harness.descriptor(1) = harness.descriptor(0);
  const auto sums = harness.buffer<uint32_t>(2, size);
  harness.dispatch(compute_glsl(memory + "layout(local_size_x = " + std::to_string(size) + R"() in;
    layout(binding = 0) readonly buffer In { uint source; };
    layout(binding = 1) writeonly buffer Out { uint target; };
    layout(binding = 2) writeonly buffer Sums { uint sums[]; };
    void main() {
      uint sum = 0;
      for (uint turn = 1; turn <= 4; ++turn) {
        if (gl_LocalInvocationIndex == gl_WorkGroupSize.x - turn) TARGET = turn;
        memoryBarrier(); barrier();
        sum = sum * 10 + SOURCE;
        barrier();
      }
      sums[gl_LocalInvocationIndex] = sum;
    })"));
  CHECK(std::ranges::count(sums, 1234) == size);
}

}  // namespace tuff::test

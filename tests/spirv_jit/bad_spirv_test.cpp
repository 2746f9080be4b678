#include <pthread.h>

#include <cstdlib>
#include <random>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Catch::Matchers::ContainsSubstring;

Spirv module_with_body(const std::string& body) {
  return assemble_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %1 "main"
    OpExecutionMode %1 LocalSize 1 1 1
    %2 = OpTypeVoid
    %3 = OpTypeFunction %2
    %4 = OpTypeInt 32 0
    %5 = OpTypeFloat 32
    %6 = OpConstant %4 1
    %7 = OpConstant %5 1
    %8 = OpTypeBool
    %9 = OpConstantTrue %8
    %1 = OpFunction %2 None %3
    %10 = OpLabel
  )" + body + "\nOpReturn\nOpFunctionEnd");
}

Spirv nested_selections(uint32_t depth) {
  std::string body;
  for (uint32_t level = 0; level < depth; ++level) {
    const std::string name = std::to_string(level);
    body += "OpSelectionMerge %m" + name + " None\nOpBranchConditional %9 %t" + name + " %m" + name + "\n%t" + name +
            " = OpLabel\n";
  }
  for (uint32_t level = depth; level-- > 0;) {
    body += "OpBranch %m" + std::to_string(level) + "\n%m" + std::to_string(level) + " = OpLabel\n";
  }
  return module_with_body(body);
}

std::string refusal_of(const Spirv& code) {
  const base::Result<spirv_jit::Compiled> compiled = Harness().compile(code);
  REQUIRE_FALSE(compiled);
  return compiled.error().message;
}

}  // namespace

TEST_CASE("a bad module is refused with its place and its cause", "[spirv_jit]") {
  Spirv code = module_with_body("%11 = OpIAdd %4 %6 %6");
  REQUIRE(Harness().compile(code));
  const size_t sum = code.size() - 7;
  const std::string place = "SPIR-V word " + std::to_string(sum) + ": OpIAdd: ";
  SECTION("an ID past the bound") {
    code[sum + 3] = 97;
    CHECK(refusal_of(code) == place + "it uses %97, but the ID bound is 12");
  }
  SECTION("an operand of the wrong type") {
    code[sum + 4] = 7;
    CHECK(refusal_of(code) == place + "an operand is a 32-bit float where a 32-bit integer is needed");
  }
  SECTION("an instruction that is cut short") {
    code.resize(sum + 2);
    CHECK(refusal_of(code) == place + "its length is 5 words, but must be from 1 to the 2 that are left");
  }
  SECTION("no SPIR-V at all") {
    code[0] = 0;
    CHECK_THAT(refusal_of(code), ContainsSubstring("word 0: the magic number"));
  }
}

TEST_CASE("recursion, unstructured loops and oversized variables are refused", "[spirv_jit]") {
  CHECK_THAT(refusal_of(module_with_body("%11 = OpFunctionCall %2 %1")), ContainsSubstring("calls itself"));
  CHECK_THAT(refusal_of(module_with_body("OpBranch %10\n%11 = OpLabel")), ContainsSubstring("not structured"));
  CHECK_THAT(refusal_of(compute_glsl("void main() { float huge[100000000]; huge[0] = 1; }")),
             ContainsSubstring("scalar"));
  CHECK_THAT(refusal_of(compute_glsl("shared float huge[20000]; void main() { huge[0] = 1; }")),
             ContainsSubstring("65536 bytes"));
  CHECK_THAT(refusal_of(nested_selections(5000)), ContainsSubstring("nested more than 4096 deep"));
}

TEST_CASE("what is not there is named", "[spirv_jit]") {
  Harness harness;
  harness.request.entry_point = "other\n";
  CHECK_THAT(harness.compile(module_with_body("")).error().message,
             ContainsSubstring("no compute entry point named \"other\\"));
  harness.request.stage = base::Stage::geometry;
  CHECK_THAT(harness.compile(module_with_body("")).error().message, ContainsSubstring("no geometry entry point"));
  CHECK_THAT(refusal_of(compute_glsl("layout(set = 1, binding = 2) buffer B { uint x; }; void main() { x = 1; }")),
             ContainsSubstring("set 1, binding 2, which the layout does not have"));
}

TEST_CASE("a deeply nested shader compiles on a thread with a small stack", "[spirv_jit]") {
  struct Job {
    Harness harness;
    Spirv code = nested_selections(1000);
    bool compiled = false;
  } job;
  const auto run = [](void* argument) -> void* {
    Job& given = *static_cast<Job*>(argument);
    given.compiled = static_cast<bool>(given.harness.compile(given.code));
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, 128 << 10);
  pthread_t thread{};
  REQUIRE(pthread_create(&thread, &attributes, run, &job) == 0);
  pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  CHECK(job.compiled);
}

TEST_CASE("a module with damaged words either compiles and runs safely, or is refused by the front end",
          "[spirv_jit]") {
  const Spirv plain = compute_glsl(R"(
    layout(local_size_x = 20) in;
    struct Item { mat2 turn; uint count; };
    layout(binding = 0) buffer B { uint total; Item items[]; };
    shared vec2 points[20];
    float pick(uint which, float values[5]) {
      switch (which) { case 1: values[0] = 2; case 2: return values[which]; default: return sqrt(values[4]); }
    }
    void main() {
      uint i = gl_LocalInvocationIndex;
      points[i] = items[i].turn * vec2(pick(i, float[](1, 2, 3, 4, i)), subgroupAdd(i));
      barrier();
      for (uint k = 0; k < items[i].count; ++k) if (points[k].x > 0) atomicAdd(total, uint(points[k].y));
    })");
  const std::array originals = {plain, optimise_spirv(plain)};
  // A longer search is SPIRV_MUTATIONS=100000 spirv_jit_tests "a module with damaged*".
  const char* asked = std::getenv("SPIRV_MUTATIONS");
  std::mt19937 random(1);
  Harness harness;
  harness.compiles_all_levels = false;
  harness.tables.cancelled = 1;
  harness.buffer<uint32_t>(0, 64);
  uint32_t refused = 0;
  for (uint32_t round = 0; round < (asked != nullptr ? std::stoul(asked) : 300); ++round) {
    Spirv code = originals[round % 2];
    for (uint32_t change = 0; change <= round % 4; ++change) {
      uint32_t& word = code[random() % code.size()];
      word = random() % 3 == 0 ? word ^ 1U << random() % 32
             : word < code[3]  ? random() % originals[round % 2][3]
                               : word + 1;
    }
    INFO("round " << round);
    const base::Result<spirv_jit::Compiled> compiled = harness.compile(code);
    if (compiled) {
      harness.dispatch(code);
    } else {
      ++refused;
      CHECK_THAT(compiled.error().message, ContainsSubstring("SPIR-V word") || ContainsSubstring("entry point"));
    }
  }
  CHECK(refused > 100);
}

}  // namespace tuff::test

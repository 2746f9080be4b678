// Functions that stay functions. The random shaders cover their arithmetic, control flow and buffers.
#include <bit>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("a subroutine reads inputs, writes outputs, takes derivatives and discards", "[spirv_jit]") {
  Harness harness;
  harness.request.stage = base::Stage::fragment;
  harness.request.optimisations.inlining = GENERATE(false, true);
  for (uint32_t lane = 0; lane < base::lane_count; ++lane)
    harness.inputs[1].lane[lane] = std::bit_cast<uint32_t>(3.0F * lane);
  harness.load(stage_glsl("frag", R"(
    layout(location = 0) in vec2 given;
    layout(location = 0) out vec4 colour;
    bool is_above(float limit) { return given.y > limit; }
    void drop_if(bool condition) { if (condition) discard; }
    void outer() { drop_if(is_above(38)); colour.y += 1; }
    float slope() { return dFdxFine(given.y); }
    void main() { colour.x = slope(); colour.y = 5; if (is_above(4)) outer(); colour.y *= 2; })"));
  CHECK(harness.shade() == 0x1FFF);
  for (uint32_t lane = 0; lane <= 12; ++lane) {
    CHECK(std::bit_cast<float>(harness.outputs[0].lane[lane]) == 3);
    CHECK(std::bit_cast<float>(harness.outputs[1].lane[lane]) == (lane < 2 ? 10 : 12));
  }
  CHECK(harness.info.discards);
  CHECK(harness.info.needs_quads);
  CHECK(harness.info.inputs[0] == base::SlotUse::unused);
  CHECK(harness.info.outputs[2] == base::SlotUse::unused);
}

TEST_CASE("a subroutine changes arrays and structs in place, in the lanes that call it", "[spirv_jit]") {
  Harness harness;
  harness.request.optimisations.inlining = false;
  const auto results = harness.buffer<uint32_t>(0, 16);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer B { uint results[]; };
    struct Mixed { double wide; bool flag; uint16_t narrow[9]; };
    uint calls = 0;
    void change(inout Mixed mixed, uint at) { mixed.narrow[at] += 7us; mixed.flag = !mixed.flag; mixed.wide *= 2; ++calls; }
    void main() {
      uint i = gl_LocalInvocationIndex;
      Mixed mixed;
      mixed.wide = 1, mixed.flag = false;
      for (int at = 0; at < 9; ++at) mixed.narrow[at] = uint16_t(at);
      for (uint turn = 0; turn < i % 4; ++turn) change(mixed, i % 9);
      results[i] = uint(mixed.wide) * 10000 + calls * 1000 + uint(mixed.flag) * 100 + mixed.narrow[i % 9];
    })"));
  for (uint32_t i = 0; i < 16; ++i) CHECK(results[i] == (10000U << i % 4) + i % 4 * 1007 + i % 2 * 100 + i % 9);
}

TEST_CASE("a call whose pointers alias sees its own stores through both", "[spirv_jit]") {
  Harness harness;
  harness.request.optimisations.inlining = false;
  const auto result = harness.buffer<uint32_t>(0, 1);
  harness.dispatch(assemble_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %out %global
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %out DescriptorSet 0
    OpDecorate %out Binding 0
    OpDecorate %global Aliased
    OpDecorate %given Aliased
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %word = OpTypeInt 32 0
    %zero = OpConstant %word 0
    %nine = OpConstant %word 9
    %block = OpTypeStruct %word
    %block_pointer = OpTypePointer StorageBuffer %block
    %buffer_word = OpTypePointer StorageBuffer %word
    %private_word = OpTypePointer Private %word
    %takes_pointer = OpTypeFunction %word %private_word
    %out = OpVariable %block_pointer StorageBuffer
    %global = OpVariable %private_word Private %zero
    %store_then_load = OpFunction %word None %takes_pointer
    %given = OpFunctionParameter %private_word
    %body = OpLabel
    OpStore %given %nine
    %seen = OpLoad %word %global
    OpReturnValue %seen
    OpFunctionEnd
    %main = OpFunction %void None %signature
    %entry = OpLabel
    %value = OpFunctionCall %word %store_then_load %global
    %place = OpAccessChain %buffer_word %out %zero
    OpStore %place %value
    OpReturn
    OpFunctionEnd)"));
  CHECK(result[0] == 9);
}

TEST_CASE("a workgroup switches stacks only for a barrier inside a subroutine", "[spirv_jit]") {
  const bool inlines = GENERATE(false, true);
  Harness harness;
  harness.request.optimisations.inlining = inlines;
  const auto results = harness.buffer<uint32_t>(0, 80);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 80) in;
    layout(binding = 0) buffer B { uint results[]; };
    shared uint words[80];
    uint from_next(uint own) {
      words[gl_LocalInvocationIndex] = own;
      barrier();
      uint next = words[(gl_LocalInvocationIndex + 1) % 80];
      barrier();
      return next;
    }
    void main() { results[gl_LocalInvocationIndex] = from_next(from_next(gl_LocalInvocationIndex)); })"));
  for (uint32_t index = 0; index < 80; ++index) CHECK(results[index] == (index + 2) % 80);
  CHECK(harness.info.switches_calls == !inlines);
  CHECK(harness.info.runs_whole_workgroup == inlines);
}

}  // namespace tuff::test

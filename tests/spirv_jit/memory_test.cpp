#include <cstring>
#include <numeric>

#include "tests/spirv_jit/harness.h"
#include "tests/support/catch.h"

namespace tuff::test {

TEST_CASE("out of bounds, a load gives zero and a store does nothing, whatever the index looks like", "[spirv_jit]") {
  struct Indexing {
    const char* text;
    uint32_t (*value)(uint32_t x, uint32_t y);
  };
  const Indexing index =
      GENERATE(Indexing{"y * 8 + x", [](uint32_t x, uint32_t y) { return y * 8 + x; }},
               Indexing{"y * 20 + x * 2 - 3", [](uint32_t x, uint32_t y) { return y * 20 + x * 2 - 3; }},
               Indexing{"y * 9", [](uint32_t, uint32_t y) { return y * 9; }},
               Indexing{"(x ^ 5) * 4 + y", [](uint32_t x, uint32_t y) { return (x ^ 5) * 4 + y; }},
               Indexing{"21", [](uint32_t, uint32_t) { return 21U; }});
  const uint32_t components = GENERATE(1, 3);
  constexpr uint32_t length = 21;
  Harness harness;
  const auto source = harness.buffer<uint32_t>(0, length * components);
  const auto loaded = harness.buffer<uint32_t>(1, 32 * components);
  const auto stored = harness.buffer<uint32_t>(2, length * components);
  std::iota(source.begin(), source.end(), 1);
  INFO(index.text << " with " << components << " components");
  harness.dispatch(compute_glsl(std::string("#define T ") + (components == 1 ? "uint" : "uvec3") + "\n#define INDEX " +
                                index.text + R"(
    layout(local_size_x = 8, local_size_y = 4) in;
    layout(binding = 0, scalar) buffer A { T source[]; };
    layout(binding = 1, scalar) buffer B { T loaded[]; };
    layout(binding = 2, scalar) buffer C { T stored[]; };
    void main() {
      uint x = gl_LocalInvocationID.x, y = gl_LocalInvocationID.y;
      T value = source[INDEX];
      loaded[gl_LocalInvocationIndex] = value;
      stored[INDEX] = value + 100;
    })"));
  std::vector<uint32_t> expected(stored.size());
  for (uint32_t word = 0; word < loaded.size(); ++word) {
    const uint32_t element = index.value(word / components % 8, word / components / 8);
    const uint32_t at = element * components + word % components;
    CHECK(loaded[word] == (element < length ? source[at] : 0));
    if (element < length) expected[at] = source[at] + 100;
  }
  CHECK(std::ranges::equal(stored, expected));
}

TEST_CASE("each lane reaches its own descriptor, and a missing or forged one reads as zero", "[spirv_jit]") {
  Harness harness;
  harness.buffer<uint32_t>(0, 1, 0)[0] = 11;
  harness.buffer<uint32_t>(0, 1, 1)[0] = 22;
  harness.descriptor(0, 3).address = ~uint64_t{0};
  harness.descriptor(0, 3).range_bytes = ~0U;
  const auto results = harness.buffer<uint32_t>(1, 6);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 6) in;
    layout(binding = 0) buffer A { uint value; } buffers[];
    layout(binding = 1) buffer B { uint results[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      results[i] = 1 + buffers[nonuniformEXT(i)].value;
      buffers[nonuniformEXT(i)].value = 0;
    })"));
  CHECK(std::ranges::equal(results, std::array{12, 23, 1, 1, 1, 1}));
}

TEST_CASE("dynamic offsets, inline blocks and row-major matrices are addressed as laid out", "[spirv_jit]") {
  Harness harness;
  const auto floats = harness.buffer<float>(0, 32);
  std::iota(floats.begin(), floats.end(), 0.0F);
  const std::array<uint32_t, 2> offsets = {0, 16};
  harness.layout[0].kind = base::BindingKind::dynamic_buffers;
  harness.layout[0].first_dynamic_offset = 1;
  harness.bindings.sets[0].dynamic_offsets = offsets.data();
  harness.bindings.sets[0].dynamic_offset_count = offsets.size();
  harness.layout[1].kind = base::BindingKind::inline_block;
  harness.layout[1].count = 4;
  harness.descriptor(1).address = 2;
  const auto results = harness.buffer<float>(2, 2);
  harness.dispatch(compute_glsl(R"(
    layout(binding = 0, row_major) uniform A { mat3x2 matrix; };
    layout(binding = 1) uniform B { uint column; };
    layout(binding = 2) buffer C { vec2 result; };
    void main() { result = matrix[column]; })"));
  CHECK(std::ranges::equal(results, std::array{6.0F, 10.0F}));
}

TEST_CASE("an inline block with a variable count ends where its set does", "[spirv_jit]") {
  Harness harness;
  const auto results = harness.buffer<uint32_t>(0, 2);
  harness.layout[1].kind = base::BindingKind::inline_block;
  harness.layout[1].count = 64;
  harness.descriptor(1).address = uint64_t{6} << 32 | 5;
  harness.bindings.sets[0].size_bytes = harness.layout[1].offset_bytes + 4;
  harness.dispatch(compute_glsl(R"(
    layout(binding = 0) buffer A { uvec2 results; };
    layout(binding = 1) uniform B { uint inside, outside; };
    void main() { results = uvec2(inside, outside); })"));
  CHECK(std::ranges::equal(results, std::array{5, 0}));
}

TEST_CASE("a device address reaches its allocation and nothing past it", "[spirv_jit]") {
  Harness harness;
  const auto target = harness.buffer<uint16_t>(0, 5);
  std::memcpy(harness.bindings.push_constants.data(), &harness.descriptor(0).address, sizeof(uint64_t));
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(buffer_reference, buffer_reference_align = 2) buffer Item { uint16_t value; };
    layout(push_constant) uniform Push { Item first; };
    void main() { (first + int(gl_LocalInvocationIndex) - 2).value = uint16_t(gl_LocalInvocationIndex); })"));
  CHECK(std::ranges::equal(target, std::array{2, 3, 4, 5, 6}));
}

TEST_CASE("only the final address of an access has to lie in an allocation", "[spirv_jit]") {
  const int32_t first = GENERATE(0, 1, 1000, 1 << 20, (1 << 30) - 16, -1, -1000);
  const std::string access =
      GENERATE("words.at[first + i] += 100", "atomicAdd(words.at[first + i], 100)", "(words + first).at[i] += 100",
               "Words(uint64_t(words) + 4 * i).at[first] += 100", "words.at[int64_t(first + i)] += 100");
  Harness harness;
  harness.compiles_all_levels = false;
  const auto before = harness.buffer<uint32_t>(0, 12);
  const auto words = harness.buffer<uint32_t>(1, 12);
  std::iota(words.begin(), words.end(), 0);
  const uint64_t start = harness.descriptor(1).address - int64_t{4} * first;
  std::memcpy(harness.bindings.push_constants.data(), &start, sizeof(start));
  std::memcpy(harness.bindings.push_constants.data() + sizeof(start), &first, sizeof(first));
  INFO(access << " from " << first);
  harness.dispatch(compute_glsl(R"(
    #extension GL_EXT_shader_64bit_indexing : enable
    layout(local_size_x = 16) in;
    layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[1]; };
    layout(push_constant) uniform Push { Words words; int first; };
    void main() { int i = int(gl_LocalInvocationIndex); )" +
                                access + "; }"));
  for (uint32_t index = 0; index < words.size(); ++index) CHECK(words[index] == index + 100);
  CHECK(std::ranges::count(before, 0) == 12);
}

TEST_CASE("a load that is out of bounds touches nothing, however little of the buffer there is", "[spirv_jit]") {
  const std::string load =
      GENERATE("vectors[i * i]", "vectors[i]", "vectors[0]", "Vector(address + 4 * (i & 1)).value");
  const base::CpuLevel level = GENERATE(from_range(runnable_levels()));
  Harness harness;
  harness.request.cpu_level = level;
  harness.compiles_all_levels = false;
  std::ranges::fill(harness.buffer<uint32_t>(0, 3), 7);
  const auto results = harness.buffer<uint32_t>(1, 16);
  std::memcpy(harness.bindings.push_constants.data(), &harness.descriptor(0).address, sizeof(uint64_t));
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer A { uvec4 vectors[]; };
    layout(binding = 1) buffer B { uint results[]; };
    layout(buffer_reference, buffer_reference_align = 4) buffer Vector { uvec4 value; };
    layout(push_constant) uniform Push { uint64_t address; };
    void main() { uint i = gl_LocalInvocationIndex; uvec4 v = )" +
                                load + "; results[i] = 1 + v.x + v.y + v.z + v.w; }"));
  // Vulkan, "Shader Out-of-Bounds Memory Access": an access is out of bounds if any part of it is.
  CHECK(std::ranges::count(results, 1) == 16);
}

TEST_CASE("local, constant and shared arrays are checked too", "[spirv_jit]") {
  Harness harness;
  const auto results = harness.buffer<std::array<uint32_t, 4>>(0, 16);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer B { uvec4 results[]; };
    const uint primes[5] = uint[](2, 3, 5, 7, 11);
    shared uint common_words[9];
    void main() {
      uint i = gl_LocalInvocationIndex;
      uint few[3], many[12];
      few[i] = many[i] = common_words[i] = i + 1;
      uint sum = 0;
      for (int k = 0; k < 10; ++k) sum += common_words[k];
      results[i] = uvec4(few[i], many[i], primes[i], sum);
    })"));
  constexpr std::array<uint32_t, 16> primes = {2, 3, 5, 7, 11};
  for (uint32_t i = 0; i < 16; ++i)
    CHECK(results[i] == std::array<uint32_t, 4>{i < 3 ? i + 1 : 0, i < 12 ? i + 1 : 0, primes[i], 45});
}

TEST_CASE("a long local array reads as zeros wherever no lane's own store has reached", "[spirv_jit]") {
  Harness harness;
  const auto results = harness.buffer<std::array<uint32_t, 4>>(0, 32);
  const auto places = harness.buffer<uint32_t>(1, 2);
  places[0] = 40;
  places[1] = 900;
  // The first workgroup leaves the stack full of ones for the second.
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer B { uvec4 results[]; };
    layout(binding = 1) buffer P { uint near, far; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      uint list[1000];
      for (uint k = 0; gl_WorkGroupID.x == 0 && k < 1000; ++k) list[k] = 1;
      uint before = list[far];
      list[near] = 7;
      if (i % 2 == 1) list[100 * i] = i;
      uint sum = 0;
      for (uint k = 0; k < 1000; ++k) sum += list[k];
      results[gl_GlobalInvocationID.x] = uvec4(before, list[near - i], list[100 * (i | 1)], sum);
    })"),
                   2);
  for (uint32_t i = 0; i < 16; ++i) {
    const uint32_t own = i % 2 == 1 && i < 10 ? i : 0;
    CHECK(results[16 + i] == std::array<uint32_t, 4>{0, i == 0 ? 7U : 0U, own, 7 + own});
  }
}

TEST_CASE("atomics count every invocation once", "[spirv_jit]") {
  Harness harness;
  const auto totals = harness.buffer<uint32_t>(0, 4);
  const auto tickets = harness.buffer<uint32_t>(1, 50);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 50) in;
    layout(binding = 0) buffer A { uint next, largest, parity[]; };
    layout(binding = 1) buffer B { uint tickets[]; };
    void main() {
      uint i = gl_LocalInvocationIndex;
      ++tickets[atomicAdd(next, 1)];
      atomicMax(largest, i * 7 % 50);
      atomicAdd(parity[i % 3], i);
    })"));
  CHECK(std::ranges::equal(totals, std::array{50, 49, 408, 425}));
  CHECK(std::ranges::count(tickets, 1) == 50);
}

TEST_CASE("atomics on workgroup memory run from the lowest lane up, whichever lanes take part", "[spirv_jit]") {
  const uint32_t skipped = GENERATE(99U, 6U);
  const uint32_t bin_count = GENERATE(4U, 5U);  // The fifth is out of bounds.
  Harness harness;
  std::ranges::copy(std::array{skipped, bin_count}, harness.buffer<uint32_t>(0, 2).begin());
  const auto tickets = harness.buffer<uint32_t>(1, 16);
  harness.dispatch(compute_glsl(R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer A { uint skipped, bin_count; };
    layout(binding = 1) buffer B { uint tickets[]; };
    shared uint bins[4];
    void main() {
      uint i = gl_LocalInvocationIndex;
      if (i < 4) bins[i] = 100;
      barrier();
      if (i != skipped) tickets[i] = atomicAdd(bins[i % bin_count], i);
    })"));
  std::array<uint32_t, 4> bins{100, 100, 100, 100};
  for (uint32_t i = 0; i < tickets.size(); ++i) {
    const bool takes_part = i != skipped && i % bin_count < bins.size();
    CHECK(tickets[i] == (takes_part ? bins[i % bin_count] : 0));
    if (takes_part) bins[i % bin_count] += i;
  }
}

TEST_CASE("a pointer into plain workgroup memory steps by its element, whatever its ArrayStride", "[spirv_jit]") {
  Harness harness;
  const auto result = harness.buffer<uint32_t>(0, 1);
  harness.dispatch(assemble_spirv(R"(
    OpCapability Shader
    OpCapability VariablePointers
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %shared %out
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %shared_word ArrayStride 8
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %out DescriptorSet 0
    OpDecorate %out Binding 0
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %word = OpTypeInt 32 0
    %zero = OpConstant %word 0
    %one = OpConstant %word 1
    %four = OpConstant %word 4
    %words = OpTypeArray %word %four
    %block = OpTypeStruct %word
    %block_pointer = OpTypePointer StorageBuffer %block
    %buffer_word = OpTypePointer StorageBuffer %word
    %shared_words = OpTypePointer Workgroup %words
    %shared_word = OpTypePointer Workgroup %word
    %shared = OpVariable %shared_words Workgroup
    %out = OpVariable %block_pointer StorageBuffer
    %main = OpFunction %void None %signature
    %entry = OpLabel
    %first = OpAccessChain %shared_word %shared %zero
    %second = OpAccessChain %shared_word %shared %one
    %stepped = OpPtrAccessChain %shared_word %first %one
    OpStore %stepped %four
    %seen = OpLoad %word %second
    %place = OpAccessChain %buffer_word %out %zero
    OpStore %place %seen
    OpReturn
    OpFunctionEnd)"));
  CHECK(result[0] == 4);
}

TEST_CASE("a float atomic works through a pointer to an integer of its size", "[spirv_jit]") {
  Harness harness;
  const auto sum = harness.buffer<float>(0, 1);
  harness.dispatch(compute_glsl(R"(
    #extension GL_EXT_spirv_intrinsics : require
    spirv_instruction(extensions = ["SPV_EXT_shader_atomic_float_add"], capabilities = [6033], id = 6035)
    float add_float(spirv_by_reference uint place, uint scope, uint semantics, float value);
    layout(local_size_x = 6) in;
    layout(binding = 0) buffer B { uint word; };
    void main() { add_float(word, 1, 0, 0.25); })"));
  CHECK(sum[0] == 1.5F);
}

TEST_CASE("a variable pointer picks a buffer for each lane, and specialisation sizes the workgroup", "[spirv_jit]") {
  Harness harness;
  const std::array<spirv_jit::SpecializationValue, 1> specialization = {{{3, 4, 2}}};
  harness.request.specialization = specialization;
  const auto even = harness.buffer<uint32_t>(0, 6);
  const auto odd = harness.buffer<uint32_t>(1, 6);
  harness.dispatch(assemble_spirv(R"(
    OpCapability Shader
    OpCapability VariablePointersStorageBuffer
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %index %even %odd
    OpExecutionModeId %main LocalSizeId %width %one %one
    OpDecorate %index BuiltIn LocalInvocationIndex
    OpDecorate %half_width SpecId 3
    OpDecorate %words ArrayStride 4
    OpDecorate %word_pointer ArrayStride 4
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpDecorate %even DescriptorSet 0
    OpDecorate %even Binding 0
    OpDecorate %odd DescriptorSet 0
    OpDecorate %odd Binding 1
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %bool = OpTypeBool
    %word = OpTypeInt 32 0
    %words = OpTypeRuntimeArray %word
    %block = OpTypeStruct %words
    %block_pointer = OpTypePointer StorageBuffer %block
    %word_pointer = OpTypePointer StorageBuffer %word
    %input_pointer = OpTypePointer Input %word
    %zero = OpConstant %word 0
    %one = OpConstant %word 1
    %half_width = OpSpecConstant %word 1
    %width = OpSpecConstantOp %word IAdd %half_width %half_width
    %index = OpVariable %input_pointer Input
    %even = OpVariable %block_pointer StorageBuffer
    %odd = OpVariable %block_pointer StorageBuffer
    %main = OpFunction %void None %signature
    %entry = OpLabel
    %i = OpLoad %word %index
    %low_bit = OpBitwiseAnd %word %i %one
    %is_odd = OpIEqual %bool %low_bit %one
    %in_even = OpAccessChain %word_pointer %even %zero %zero
    OpSelectionMerge %merge None
    OpBranchConditional %is_odd %then %merge
    %then = OpLabel
    %in_odd = OpAccessChain %word_pointer %odd %zero %one
    OpBranch %merge
    %merge = OpLabel
    %start = OpPhi %word_pointer %in_even %entry %in_odd %then
    %place = OpPtrAccessChain %word_pointer %start %i
    OpStore %place %width
    OpReturn
    OpFunctionEnd)"));
  CHECK(std::ranges::equal(even, std::array{4, 0, 4, 0, 0, 0}));
  CHECK(std::ranges::equal(odd, std::array{0, 0, 4, 0, 4, 0}));
}

}  // namespace tuff::test

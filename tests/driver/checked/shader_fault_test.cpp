#include "tests/driver/checked/checked.h"

namespace tuff::test {
namespace {

TEST_CASE_METHOD(Checked, "a store past a buffer is reported once, with names, index and size", "[.checked]") {
  const Buffer buffer = make_buffer(gpu, 40);
  gpu.name(VK_OBJECT_TYPE_BUFFER, buffer.handle, "ten words");
  const Bindings bindings = make_bindings(gpu, {storage(buffer)});
  VkShaderEXT shader = make_shader(gpu, VK_SHADER_STAGE_COMPUTE_BIT, R"(
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Words { uint words[]; };
    void main() { words[gl_GlobalInvocationID.x] = 1; })",
                                   bindings);
  bind_compute(gpu.commands(), gpu.name(VK_OBJECT_TYPE_SHADER_EXT, shader, "filler"), bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  gpu.barrier();
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  expect_one({"compute shader \"filler\"", "invocation 10 of workgroup (0, 0, 0)", "Words (set 0, binding 0)",
              "index 10", "buffer \"ten words\" has 40"});
}

TEST_CASE_METHOD(Checked, "a report gives the source line where the module has one", "[.checked]") {
  dispatch(gpu, assemble_spirv(R"(
    OpCapability Shader
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %index
    OpExecutionMode %main LocalSize 4 1 1
    %file = OpString "sums.comp"
    OpName %sums "sums"
    OpDecorate %index BuiltIn LocalInvocationIndex
    %void = OpTypeVoid
    %function = OpTypeFunction %void
    %uint = OpTypeInt 32 0
    %three = OpConstant %uint 3
    %array = OpTypeArray %uint %three
    %to_input = OpTypePointer Input %uint
    %to_array = OpTypePointer Function %array
    %to_uint = OpTypePointer Function %uint
    %index = OpVariable %to_input Input
    %main = OpFunction %void None %function
    %entry = OpLabel
    %sums = OpVariable %to_array Function
    OpLine %file 27 0
    %me = OpLoad %uint %index
    %mine = OpAccessChain %to_uint %sums %me
    OpStore %mine %me
    OpReturn
    OpFunctionEnd)"),
           {});
  expect_one({"sums.comp:27: ", "invocation 3", "in sums: index 3, but the length is 3"});
}

TEST_CASE_METHOD(Checked, "a texel outside its image is reported", "[.checked]") {
  const Image image = make_image(gpu, {.extent = {3, 2, 1}, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  gpu.name(VK_OBJECT_TYPE_IMAGE, image.handle, "small");
  dispatch(gpu,
           "layout(binding = 0, rgba8) uniform image2D image; void main() { imageStore(image, ivec2(1, 2), vec4(1)); }",
           {storage(image)});
  expect_one({"texel (1, 2, 0)", "image \"small\" is 3 x 2 x 1"});
}

TEST_CASE_METHOD(Checked, "a null descriptor is reported", "[.checked]") {
  dispatch(gpu, "layout(binding = 0) buffer Missing { uint word; }; void main() { word = 1; }",
           {storage(Buffer{VK_NULL_HANDLE, nullptr, 0})});
  expect_one({"a null or never-written descriptor in Missing (set 0, binding 0)"});
}

TEST_CASE_METHOD(Checked, "a barrier that part of a workgroup misses is reported", "[.checked]") {
  const std::string count = GENERATE("5", "32");
  dispatch(gpu, "layout(local_size_x = 64) in; void main() { if (gl_LocalInvocationIndex < " + count + ") barrier(); }",
           {});
  expect_one({("only " + count + " of 64 invocations reach a barrier").c_str()});
}

TEST_CASE_METHOD(Checked, "shared memory races without a barrier, and not with one", "[.checked]") {
  const bool has_barrier = GENERATE(false, true);
  dispatch(gpu,
           std::string(R"(
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Out { uint results[]; };
    shared uint tile[32];
    void main() {
      const uint me = gl_LocalInvocationIndex;
      tile[me] = me;)") +
               (has_barrier ? "barrier();" : "") + "results[me] = tile[me ^ 1]; }",
           {storage(make_buffer(gpu, 128))});
  if (has_barrier) {
    CHECK(reports().empty());
  } else {
    expect_one({"a race in tile: invocation 0 reads byte 4 of shared memory, which invocation 1 writes"});
  }
}

TEST_CASE_METHOD(Checked, "an index that can just pass a shared array is reported, and is no race", "[.checked]") {
  const bool fits = GENERATE(false, true);
  dispatch(gpu, std::string("shared uint tile[") + (fits ? "16" : "15") + R"(];
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Out { uint result; };
    void main() {
      const uint me = gl_LocalInvocationIndex;
      if (me < 16 || (me == 31 && tile.length() == 15)) tile[me & 15] = me;
      barrier();
      if (me == 0) result = tile[3];
    })",
           {storage(make_buffer(gpu, 4))});
  if (fits) {
    CHECK(reports().empty());
  } else {
    expect_one({"invocation 15", "index 15, but the length is 15"});
  }
}

TEST_CASE_METHOD(Checked, "a NaN in a colour is reported with its pixel", "[.checked]") {
  Canvas canvas(gpu);
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(1, sqrt(distance(gl_FragCoord.xy, vec2(5.5, 9.5)) - 0.5), 1, 1); })");
  canvas.draw(canvas.everywhere(red));
  canvas.end();
  expect_one({"fragment shader", "pixel (5, 9)", "a NaN is written to colour 0.g"});
}

TEST_CASE_METHOD(Checked, "an infinite position is reported with its vertex", "[.checked]") {
  Canvas canvas(gpu);
  Vertices vertices = canvas.everywhere(red);
  vertices[4].position[1] = std::numeric_limits<float>::infinity();
  canvas.draw(vertices);
  canvas.end();
  expect_one({"vertex 4 of instance 0", "an infinity is written to the position.y"});
}

TEST_CASE_METHOD(Checked, "a NaN is traced to where it was born", "[.checked]") {
  Canvas canvas(gpu);
  canvas.use(plain_vertex_source, R"(
    layout(location = 0) in vec4 value;
    layout(location = 0) out vec4 colour;
    void main() { colour = vec4(2 * normalize(value.gba * 0 + vec3(value.g)).x + 1); })");
  canvas.draw(canvas.everywhere(red));
  canvas.end();
  expect_one({"a NaN is written to colour 0.r", "was born at"});
}

TEST_CASE_METHOD(Checked, "an undefined operation is reported if its result is used", "[.checked]") {
  const auto [wrong, right, words] = GENERATE(table<std::string, std::string, const char*>({
      {"7 / zero", "zero != 0 ? 7 / zero : 1", "integer division by zero"},
      {"7 % zero", "mix(7 % zero, 1u, zero == 0)", "integer division by zero"},
      {"subgroupShuffle(me, 9)", "subgroupShuffle(me, 3)", "absent lane"},
  }));
  const bool has_bug = GENERATE(false, true);
  dispatch(gpu,
           R"(#extension GL_KHR_shader_subgroup_shuffle : require
    layout(local_size_x = 4) in;
    layout(binding = 0) buffer Words { uint zero; uint results[]; };
    void main() { const uint me = gl_LocalInvocationIndex; results[me] = )" +
               (has_bug ? wrong : right) + "; }",
           {storage(make_buffer(gpu, 64))});
  expect_if(has_bug, {words, "is stored"});
}

TEST_CASE_METHOD(Checked, "checks change no value that moves between lanes", "[.checked]") {
  const Buffer numbers = make_buffer(gpu, Words(16, 0x00050003));
  dispatch(gpu, R"(#extension GL_KHR_shader_subgroup_ballot : require
    #extension GL_EXT_shader_subgroup_extended_types_int16 : require
    #extension GL_EXT_shader_explicit_arithmetic_types_int16 : require
    layout(local_size_x = 16) in;
    layout(binding = 0) buffer Numbers { i16vec2 numbers[]; };
    void main() {
      const uint me = gl_LocalInvocationIndex;
      i16vec2 sum = i16vec2(me);
      for (uint lane = 0; lane < numbers.length(); ++lane) sum += subgroupBroadcast(numbers[me], lane);
      numbers[me] = sum;
    })",
           {storage(numbers)});
  Words expected;
  for (uint32_t me = 0; me < 16; ++me) expected.push_back((80 + me) << 16 | (48 + me));
  CHECK(read<uint32_t>(gpu, numbers) == expected);
  expect_if(false, {});
}

TEST_CASE_METHOD(Checked, "a derivative in divergent flow is reported", "[.checked]") {
  const bool has_bug = GENERATE(false, true);
  Canvas canvas(gpu);
  canvas.use(plain_vertex_source, std::string(R"(
    layout(location = 0) out vec4 colour;
    void main() {
      const float before = dFdx(gl_FragCoord.x * gl_FragCoord.y);
      colour = vec4(0);
      if (gl_FragCoord.x < 5) colour.r = )") +
                                      (has_bug ? "dFdx(gl_FragCoord.x * gl_FragCoord.x); }" : "before; }"));
  canvas.draw(canvas.everywhere(red));
  canvas.end();
  expect_if(has_bug, {"a derivative taken in divergent control flow", "pixel (4, "});
}

TEST_CASE_METHOD(Checked, "a vertex or an index past its buffer is reported", "[.checked]") {
  const auto [last_index, index_count, words] = GENERATE(table<uint16_t, uint32_t, const char*>(
      {{5, 3, nullptr}, {6, 3, "location 0 of vertex 6"}, {5, 4, "it reads 4 indices from index 0 on"}}));
  Canvas canvas(gpu);
  VkCommandBuffer commands = canvas.prepare(canvas.everywhere(red));
  canvas.use(
      "layout(location = 0) in vec4 position; layout(location = 0) out vec4 value;"
      "void main() { gl_Position = position; value = vec4(1); }",
      plain_fragment_source);
  canvas.prepare({});
  vkCmdBindIndexBuffer(commands, make_buffer(gpu, std::vector<uint16_t>{0, 1, last_index}).handle, 0,
                       VK_INDEX_TYPE_UINT16);
  vkCmdDrawIndexed(commands, index_count, 1, 0, 0, 0);
  canvas.end();
  expect_if(words != nullptr, {"vkCmdDrawIndexed", "out of bounds", words});
}

TEST_CASE("a shader prints", "[.printf]") {
  Gpu gpu(Validation::off);
  dispatch(gpu, R"(#extension GL_EXT_debug_printf : require
    layout(local_size_x = 3) in;
    void main() {
      const uint me = gl_LocalInvocationIndex;
      if (me < 2) debugPrintfEXT("%u: %.2v2f at 100%% %s", me, vec2(0.5, me + 1));
    })",
           {});
  gpu.finish();
  CHECK(gpu.take_errors().empty());
}

}  // namespace
}  // namespace tuff::test

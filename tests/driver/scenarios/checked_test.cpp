// These need TUFF_CHECK=1, so they are hidden, and process/test_checked.py runs them.
#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

struct Checked {
  Gpu gpu{Validation::off};

  // Everything that the messenger has heard once the work is done.
  std::vector<std::string> reports() {
    gpu.finish();
    return gpu.take_errors();
  }
  void expect_one(std::initializer_list<const char*> parts) {
    const std::vector<std::string> heard = reports();
    CAPTURE(heard);
    REQUIRE(heard.size() == 1);
    for (const char* part : parts) CHECK_THAT(heard[0], Catch::Matchers::ContainsSubstring(part));
  }
};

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

TEST_CASE_METHOD(Checked, "new memory holds a pattern", "[.checked]") {
  CHECK(read<uint32_t>(gpu, make_image(gpu, {.extent = {2, 1, 1}})) == Words(2, 0xCDCDCDCD));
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

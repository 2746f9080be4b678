// Extensions that add to what a shader can do.
#include "tests/driver/harness/canvas.h"
#include "tests/driver/harness/shaders.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

TEST_CASE("barycentric weights and per-vertex inputs give what interpolation gives", "[driver][tuff]") {
  VkPhysicalDeviceFragmentShaderBarycentricFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_BARYCENTRIC_FEATURES_KHR};
  Gpu gpu({"VK_KHR_fragment_shader_barycentric"}, &features);
  Canvas canvas(gpu, {.colour_formats = {VK_FORMAT_R32G32B32A32_SFLOAT}});
  canvas.use(plain_vertex_source, R"(#extension GL_EXT_fragment_shader_barycentric : require
    layout(location = 0) pervertexEXT in vec4 corners[];
    layout(location = 0) out vec4 colour;
    void main() { colour = mat3x4(corners[0], corners[1], corners[2]) * gl_BaryCoordEXT; })");
  canvas.draw({canvas.vertex(0, 0, red), canvas.vertex(32, 0, green, 0, 2), canvas.vertex(0, 32, blue, 0, 4)});
  const auto expected = [](int x, int y) {
    const float second = (x + 0.5F) / 32;
    const float third = (y + 0.5F) / 32;
    const float sum = (1 - second - third) + second / 2 + third / 4;
    return Vec4{(1 - second - third) / sum, second / 2 / sum, third / 4 / sum, 1};
  };
  CHECK(mismatches(canvas.picture(), expected, 1e-4F) == "");
}

TEST_CASE("a fragment shader sets the stencil reference", "[driver]") {
  Gpu gpu({"VK_EXT_shader_stencil_export"});
  Canvas canvas(gpu, {.size = 4, .depth_format = VK_FORMAT_D32_SFLOAT_S8_UINT});
  canvas.state.stencil_test = {
      .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = 0xFF, .reference = 99};
  canvas.use(plain_vertex_source, R"(#extension GL_ARB_shader_stencil_export : require
    void main() { gl_FragStencilRefARB = 256 + 4 * int(gl_FragCoord.y) + int(gl_FragCoord.x); })");
  canvas.draw(canvas.everywhere(red));
  canvas.end();
  CHECK(read<uint8_t>(gpu, canvas.depth_stencil, {.aspect = VK_IMAGE_ASPECT_STENCIL_BIT}) ==
        std::vector<uint8_t>{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15});
}

TEST_CASE("interlocked fragments of one pixel run in the order of their primitives", "[driver]") {
  VkPhysicalDeviceFragmentShaderInterlockFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FRAGMENT_SHADER_INTERLOCK_FEATURES_EXT};
  Gpu gpu({"VK_EXT_fragment_shader_interlock"}, &features);
  Canvas canvas(gpu);
  const Buffer digits = make_buffer(gpu, 4);
  canvas.use(plain_vertex_source, R"(#extension GL_ARB_fragment_shader_interlock : require
    layout(pixel_interlock_ordered) in;
    layout(location = 0) in vec4 value;
    layout(binding = 0) coherent buffer B { uint digits; };
    void main() {
      beginInvocationInterlockARB();
      digits = 10 * digits + uint(round(value.r));
      endInvocationInterlockARB();
    })",
             {storage(digits)});
  // So small that they could share one call of the shader.
  Vertices vertices;
  for (int digit = 1; digit <= 9; ++digit)
    vertices = std::move(vertices) + canvas.rectangle({5, 5, 6, 6}, {static_cast<float>(digit)});
  canvas.draw(vertices);
  canvas.end();
  CHECK(read<uint32_t>(gpu, digits) == Words{123456789});
}

TEST_CASE("atomic additions of floats lose no update", "[driver]") {
  VkPhysicalDeviceShaderAtomicFloatFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_FEATURES_EXT};
  Gpu gpu({"VK_EXT_shader_atomic_float"}, &features);
  const Buffer sum = make_buffer(gpu, 4);
  dispatch(gpu, R"(#extension GL_EXT_shader_atomic_float : require
    layout(local_size_x = 40) in;
    layout(binding = 0) buffer B { float sum; };
    void main() { atomicAdd(sum, 0.25); })",
           {storage(sum)}, {1000, 1, 1});
  CHECK(read<float>(gpu, sum) == std::vector{10000.0F});
}

TEST_CASE("image atomics work on all 64 bits", "[driver]") {
  VkPhysicalDeviceShaderImageAtomicInt64FeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_IMAGE_ATOMIC_INT64_FEATURES_EXT};
  Gpu gpu({"VK_EXT_shader_image_atomic_int64"}, &features);
  const Image image = make_image(gpu, {.format = VK_FORMAT_R64_UINT, .usage = VK_IMAGE_USAGE_STORAGE_BIT});
  write(gpu, image, std::vector<uint64_t>{1});
  dispatch(gpu, R"(#extension GL_EXT_shader_image_int64 : require
    #extension GL_EXT_shader_explicit_arithmetic_types_int64 : require
    layout(local_size_x = 20) in;
    layout(binding = 0, r64ui) uniform u64image2D image;
    void main() { imageAtomicAdd(image, ivec2(0), 0x80000000ul); })",
           {storage(image)}, {3, 1, 1});
  CHECK(read<uint64_t>(gpu, image) == std::vector<uint64_t>{1 + 60 * uint64_t{0x80000000}});
}

TEST_CASE("shared blocks with an explicit layout alias each other", "[driver]") {
  VkPhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_WORKGROUP_MEMORY_EXPLICIT_LAYOUT_FEATURES_KHR};
  Gpu gpu({"VK_KHR_workgroup_memory_explicit_layout"}, &features);
  const Buffer result = make_buffer(gpu, 4);
  dispatch(gpu, R"(#extension GL_EXT_shared_memory_block : require
    shared Floats { float first, second; };
    shared Bits { layout(offset = 4) uint bits; };
    layout(binding = 0) buffer B { uint result; };
    void main() { second = 1; barrier(); result = bits; })",
           {storage(result)});
  CHECK(read<uint32_t>(gpu, result) == Words{0x3F800000});
}

TEST_CASE("an untyped pointer sees a block as any type, and only aliased workgroup blocks overlap", "[driver]") {
  VkPhysicalDeviceShaderUntypedPointersFeaturesKHR pointers{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR};
  VkPhysicalDeviceWorkgroupMemoryExplicitLayoutFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_WORKGROUP_MEMORY_EXPLICIT_LAYOUT_FEATURES_KHR, &pointers};
  Gpu gpu({"VK_KHR_workgroup_memory_explicit_layout", "VK_KHR_shader_untyped_pointers"}, &features);
  const Buffer result = make_buffer(gpu, 8);
  dispatch(gpu, assemble_spirv(R"(
    OpCapability Shader
    OpCapability UntypedPointersKHR
    OpCapability WorkgroupMemoryExplicitLayoutKHR
    OpExtension "SPV_KHR_untyped_pointers"
    OpExtension "SPV_KHR_workgroup_memory_explicit_layout"
    OpMemoryModel Logical GLSL450
    OpEntryPoint GLCompute %main "main" %alone %first %second %out
    OpExecutionMode %main LocalSize 1 1 1
    OpDecorate %block Block
    OpMemberDecorate %block 0 Offset 0
    OpMemberDecorate %block 1 Offset 4
    OpDecorate %first Aliased
    OpDecorate %second Aliased
    OpDecorate %out DescriptorSet 0
    OpDecorate %out Binding 0
    %void = OpTypeVoid
    %signature = OpTypeFunction %void
    %word = OpTypeInt 32 0
    %float = OpTypeFloat 32
    %one = OpConstant %word 1
    %two = OpConstant %float 2
    %block = OpTypeStruct %word %word
    %shared = OpTypeUntypedPointerKHR Workgroup
    %stored = OpTypeUntypedPointerKHR StorageBuffer
    %alone = OpUntypedVariableKHR %shared Workgroup %block
    %first = OpUntypedVariableKHR %shared Workgroup %block
    %second = OpUntypedVariableKHR %shared Workgroup %block
    %out = OpUntypedVariableKHR %stored StorageBuffer %block
    %main = OpFunction %void None %signature
    %start = OpLabel
    OpStore %alone %one
    OpStore %first %two
    %kept = OpLoad %word %alone
    %bits = OpLoad %word %second
    %next = OpUntypedAccessChainKHR %stored %block %out %one
    OpStore %out %kept
    OpStore %next %bits
    OpReturn
    OpFunctionEnd)"),
           {storage(result)});
  CHECK(read<uint32_t>(gpu, result) == Words{1, 0x40000000});
}

TEST_CASE("a compute shader takes derivatives over quads of its workgroup", "[driver]") {
  VkPhysicalDeviceComputeShaderDerivativesFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COMPUTE_SHADER_DERIVATIVES_FEATURES_KHR};
  Gpu gpu({"VK_KHR_compute_shader_derivatives"}, &features);
  const Buffer slopes = make_buffer(gpu, 6 * 4 * sizeof(Vec4));
  dispatch(gpu, R"(#extension GL_KHR_compute_shader_derivatives : require
    layout(local_size_x = 6, local_size_y = 4) in;
    layout(derivative_group_quadsKHR) in;
    layout(binding = 0) buffer B { vec4 slopes[]; };
    void main() {
      const vec2 at = vec2(gl_LocalInvocationID);
      slopes[gl_LocalInvocationIndex] = vec4(dFdxFine(at.x * at.y), dFdyFine(at.x * at.y), dFdx(at.x), dFdx(at.y));
    })",
           {storage(slopes)});
  const auto expected = [](int x, int y) { return Vec4{static_cast<float>(y), static_cast<float>(x), 1, 0}; };
  CHECK(mismatches(Picture{6, read<Vec4>(gpu, slopes)}, expected) == "");
}

TEST_CASE("the device's clock advances between dispatches", "[driver]") {
  VkPhysicalDeviceShaderClockFeaturesKHR features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_CLOCK_FEATURES_KHR};
  Gpu gpu({"VK_KHR_shader_clock"}, &features);
  const auto now = [&] {
    const Buffer time = make_buffer(gpu, 8);
    dispatch(gpu, R"(#extension GL_EXT_shader_realtime_clock : require
      layout(binding = 0) buffer B { uvec2 time; };
      void main() { time = clockRealtime2x32EXT(); })",
             {storage(time)});
    return read<uint64_t>(gpu, time)[0];
  };
  const uint64_t first = now();
  CHECK(now() > first);
}

TEST_CASE("atomics on 16-bit floats count every invocation, and leave the other half of the word", "[driver]") {
  VkPhysicalDeviceShaderAtomicFloat2FeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_ATOMIC_FLOAT_2_FEATURES_EXT};
  Gpu gpu({"VK_EXT_shader_atomic_float", "VK_EXT_shader_atomic_float2"}, &features);
  const Buffer halves = make_buffer(gpu, std::vector<uint16_t>{0, 0x1234, 0, 0});
  dispatch(gpu, R"(
    #extension GL_EXT_shader_explicit_arithmetic_types : require
    #extension GL_EXT_shader_atomic_float2 : require
    layout(local_size_x = 32) in;
    layout(binding = 0) buffer Halves { float16_t sum, untouched, least, most; };
    void main() {
      const float16_t own = float16_t(gl_GlobalInvocationID.x) - 64.0hf;
      atomicAdd(sum, 0.5hf);
      atomicMin(least, own);
      atomicMax(most, own);
    })",
           {storage(halves)}, {4, 1, 1});
  // 64, -64 and 63.
  CHECK(read<uint16_t>(gpu, halves) == std::vector<uint16_t>{0x5400, 0x1234, 0xD400, 0x53E0});
}

}  // namespace
}  // namespace tuff::test

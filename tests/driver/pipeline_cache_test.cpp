// Pipeline caches and binaries, module identifiers, feedback, and calls that create several pipelines of which one
// fails.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

using Catch::Matchers::ContainsSubstring;

constexpr VkPipelineCreateFlags must_not_compile = VK_PIPELINE_CREATE_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT;

VkComputePipelineCreateInfo storing_pipeline(Gpu& gpu, const Bindings& bindings, int value,
                                             VkPipelineCreateFlags flags = 0) {
  const std::string source =
      "layout(binding = 0) buffer Out { uint result; }; void main() { result = " + std::to_string(value) + "; }";
  return {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, nullptr, flags,
          pipeline_stage(gpu, VK_SHADER_STAGE_COMPUTE_BIT, source), bindings.layout};
}

struct CreatedPipelines {
  VkResult result;
  std::vector<VkPipeline> pipelines;
};

CreatedPipelines try_pipelines(Gpu& gpu, VkPipelineCache cache, const std::vector<VkComputePipelineCreateInfo>& infos) {
  std::vector<VkPipeline> pipelines(infos.size());
  const VkResult result =
      vkCreateComputePipelines(gpu.device, cache, count_of(infos), infos.data(), nullptr, pipelines.data());
  for (VkPipeline pipeline : pipelines) gpu.own(pipeline, vkDestroyPipeline);
  return {result, pipelines};
}

uint32_t result_of(Gpu& gpu, VkPipeline pipeline) {
  const Buffer out = make_buffer(gpu, 4);
  vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
  bind_set(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, make_bindings(gpu, {storage(out)}));
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  return read<uint32_t>(gpu, out)[0];
}

std::vector<uint8_t> data_of_cache_with_seven() {
  Gpu gpu;
  VkPipelineCache cache = make_cache(gpu);
  succeed(
      try_pipelines(gpu, cache, {storing_pipeline(gpu, make_bindings(gpu, {storage(make_buffer(gpu, 4))}), 7)}).result);
  std::vector<uint8_t> scratch = data_of(gpu, cache);
  size_t short_bytes = scratch.size() - 1;
  CHECK(vkGetPipelineCacheData(gpu.device, cache, &short_bytes, scratch.data()) == VK_INCOMPLETE);
  return data_of(gpu, cache);
}

TEST_CASE("a stored cache serves another device without compiling, and says so", "[driver][tuff]") {
  const std::vector<uint8_t> data = data_of_cache_with_seven();
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  VkComputePipelineCreateInfo info = storing_pipeline(gpu, bindings, 7, must_not_compile);
  VkPipelineCreationFeedback feedback{};
  const VkPipelineCreationFeedbackCreateInfo feedback_info{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                           nullptr, &feedback};
  info.pNext = &feedback_info;

  const CreatedPipelines created = try_pipelines(gpu, make_cache(gpu, data), {info});
  REQUIRE(created.result == VK_SUCCESS);
  CHECK(feedback.flags ==
        (VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT));
  CHECK(result_of(gpu, created.pipelines[0]) == 7);
}

TEST_CASE("damaged cache data is ignored", "[driver][tuff]") {
  std::vector<uint8_t> data = data_of_cache_with_seven();
  data[GENERATE(0, 1) == 0 ? 16 : data.size() / 2] ^= 1;  // The header's UUID, or the record.
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  CHECK(try_pipelines(gpu, make_cache(gpu, data), {storing_pipeline(gpu, bindings, 7, must_not_compile)}).result ==
        VK_PIPELINE_COMPILE_REQUIRED);
}

TEST_CASE("the pipelines after a failed one are created, unless it asks for an early return", "[driver][tuff]") {
  const bool returns_early = GENERATE(false, true);
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  const VkPipelineCreateFlags flags =
      must_not_compile | (returns_early ? VK_PIPELINE_CREATE_EARLY_RETURN_ON_FAILURE_BIT : 0);
  const CreatedPipelines created =
      try_pipelines(gpu, VK_NULL_HANDLE,
                    {storing_pipeline(gpu, bindings, 1), storing_pipeline(gpu, bindings, 2, flags),
                     storing_pipeline(gpu, bindings, 3)});
  CHECK(created.result == VK_PIPELINE_COMPILE_REQUIRED);
  CHECK(created.pipelines[0] != VK_NULL_HANDLE);
  CHECK(created.pipelines[1] == VK_NULL_HANDLE);
  CHECK((created.pipelines[2] == VK_NULL_HANDLE) == returns_early);
}

TEST_CASE("merged caches serve the pipelines of both, and a derivative is a pipeline like any other",
          "[driver][tuff]") {
  const std::vector<uint8_t> data = data_of_cache_with_seven();
  Gpu gpu;
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  VkPipelineCache target = make_cache(gpu, {}, VK_PIPELINE_CACHE_CREATE_EXTERNALLY_SYNCHRONIZED_BIT);
  succeed(try_pipelines(gpu, target, {storing_pipeline(gpu, bindings, 8)}).result);
  VkPipelineCache source = make_cache(gpu, data);
  succeed(vkMergePipelineCaches(gpu.device, target, 1, &source));

  const CreatedPipelines created =
      try_pipelines(gpu, target,
                    {storing_pipeline(gpu, bindings, 7, must_not_compile | VK_PIPELINE_CREATE_ALLOW_DERIVATIVES_BIT),
                     storing_pipeline(gpu, bindings, 8, must_not_compile | VK_PIPELINE_CREATE_DERIVATIVE_BIT)});
  REQUIRE(created.result == VK_SUCCESS);
  CHECK(result_of(gpu, created.pipelines[0]) == 7);
  CHECK(result_of(gpu, created.pipelines[1]) == 8);
}

TEST_CASE("bad SPIR-V fails a pipeline with an unknown error", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  VkComputePipelineCreateInfo info = storing_pipeline(gpu, make_bindings(gpu, {storage(make_buffer(gpu, 4))}), 1);
  info.stage = pipeline_stage(gpu, VK_SHADER_STAGE_COMPUTE_BIT, Spirv(9, 0x07230203));
  CHECK(try_pipelines(gpu, VK_NULL_HANDLE, {info}).result == VK_ERROR_UNKNOWN);
}

TEST_CASE("an identifier stands for a module that the cache knows", "[driver][tuff]") {
  const std::vector<uint8_t> data = data_of_cache_with_seven();
  VkPhysicalDeviceShaderModuleIdentifierFeaturesEXT features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT};
  Gpu gpu({"VK_EXT_shader_module_identifier"}, &features);
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  const auto create_by_identifier = [&](int value) {
    VkComputePipelineCreateInfo info = storing_pipeline(gpu, bindings, value, must_not_compile);
    VkShaderModuleIdentifierEXT identifier{VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    vkGetShaderModuleIdentifierEXT(gpu.device, std::exchange(info.stage.module, VK_NULL_HANDLE), &identifier);
    const VkPipelineShaderStageModuleIdentifierCreateInfoEXT named{
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, nullptr, identifier.identifierSize,
        identifier.identifier};
    info.stage.pNext = &named;
    return try_pipelines(gpu, make_cache(gpu, data), {info});
  };
  CHECK(create_by_identifier(8).result == VK_PIPELINE_COMPILE_REQUIRED);
  const CreatedPipelines known = create_by_identifier(7);
  REQUIRE(known.result == VK_SUCCESS);
  CHECK(result_of(gpu, known.pipelines[0]) == 7);
}

struct WithPipelineBinaries {
  std::pair<VkResult, VkPipelineBinaryKHR> make_binary(const VkPipelineBinaryKeysAndDataKHR* stored,
                                                       VkPipeline pipeline) {
    const VkPipelineBinaryCreateInfoKHR info{VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR, nullptr, stored,
                                             pipeline};
    VkPipelineBinaryKHR binary = VK_NULL_HANDLE;
    VkPipelineBinaryHandlesInfoKHR handles{VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, nullptr, 1, &binary};
    const VkResult result = vkCreatePipelineBinariesKHR(gpu.device, &info, nullptr, &handles);
    return {result, gpu.own(binary, vkDestroyPipelineBinaryKHR)};
  }

  std::vector<uint8_t> key_for(int value) {
    VkComputePipelineCreateInfo pipeline = storing_pipeline(gpu, bindings, value);
    const VkPipelineCreateInfoKHR info{VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &pipeline};
    VkPipelineBinaryKeyKHR key{VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    succeed(vkGetPipelineKeyKHR(gpu.device, &info, &key));
    return {key.key, key.key + key.keySize};
  }

  VkPhysicalDeviceMaintenance5Features maintenance{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES};
  VkPhysicalDevicePipelineBinaryFeaturesKHR features{VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_BINARY_FEATURES_KHR,
                                                     &maintenance};
  Gpu gpu{{"VK_KHR_pipeline_binary", "VK_KHR_maintenance5"}, &features};
  Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
};

TEST_CASE("a pipeline binary makes the pipeline again on another device, unless it is damaged", "[driver][tuff]") {
  VkPipelineBinaryKeyKHR key{VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
  std::vector<uint8_t> bytes;
  std::vector<uint8_t> pipeline_key;
  {
    WithPipelineBinaries first;
    const VkPipelineCreateFlags2CreateInfo capture{VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, nullptr,
                                                   VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR};
    VkComputePipelineCreateInfo info = storing_pipeline(first.gpu, first.bindings, 5);
    info.pNext = &capture;
    const VkPipelineBinaryDataInfoKHR source{
        VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR, nullptr,
        first.make_binary(nullptr, try_pipelines(first.gpu, VK_NULL_HANDLE, {info}).pipelines[0]).second};
    size_t size_bytes = 1;
    CHECK(vkGetPipelineBinaryDataKHR(first.gpu.device, &source, &key, &size_bytes, &key) ==
          VK_ERROR_NOT_ENOUGH_SPACE_KHR);
    bytes.resize(size_bytes);
    succeed(vkGetPipelineBinaryDataKHR(first.gpu.device, &source, &key, &size_bytes, bytes.data()));
    pipeline_key = first.key_for(5);
  }

  WithPipelineBinaries second;
  CHECK(second.key_for(5) == pipeline_key);
  CHECK(second.key_for(6) != pipeline_key);
  const VkPipelineBinaryDataKHR data{bytes.size(), bytes.data()};
  const VkPipelineBinaryKeysAndDataKHR stored{1, &key, &data};
  const auto [result, binary] = second.make_binary(&stored, VK_NULL_HANDLE);
  REQUIRE(result == VK_SUCCESS);
  const VkPipelineBinaryInfoKHR binaries{VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, nullptr, 1, &binary};
  VkComputePipelineCreateInfo info = storing_pipeline(second.gpu, second.bindings, 0);
  info.pNext = &binaries;
  info.stage.module = VK_NULL_HANDLE;
  CHECK(result_of(second.gpu, try_pipelines(second.gpu, VK_NULL_HANDLE, {info}).pipelines[0]) == 5);

  bytes[bytes.size() / 2] ^= 1;
  CHECK(second.make_binary(&stored, VK_NULL_HANDLE) ==
        std::pair<VkResult, VkPipelineBinaryKHR>{VK_ERROR_INITIALIZATION_FAILED, VK_NULL_HANDLE});
}

TEST_CASE("an executable shows its LLVM IR and its assembly", "[driver][tuff]") {
  VkPhysicalDevicePipelineExecutablePropertiesFeaturesKHR features{
      VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_EXECUTABLE_PROPERTIES_FEATURES_KHR};
  Gpu gpu({"VK_KHR_pipeline_executable_properties"}, &features);
  const Bindings bindings = make_bindings(gpu, {storage(make_buffer(gpu, 4))});
  VkPipeline pipeline =
      try_pipelines(
          gpu, VK_NULL_HANDLE,
          {storing_pipeline(gpu, bindings, 987654, VK_PIPELINE_CREATE_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR)})
          .pipelines[0];

  const VkPipelineInfoKHR whole{VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, nullptr, pipeline};
  VkPipelineExecutablePropertiesKHR properties{VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
  uint32_t count = 1;
  succeed(vkGetPipelineExecutablePropertiesKHR(gpu.device, &whole, &count, &properties));
  CHECK(properties.stages == VK_SHADER_STAGE_COMPUTE_BIT);

  const VkPipelineExecutableInfoKHR executable{VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, nullptr, pipeline, 0};
  std::vector<VkPipelineExecutableInternalRepresentationKHR> texts(
      2, {VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR});
  count = 2;
  succeed(vkGetPipelineExecutableInternalRepresentationsKHR(gpu.device, &executable, &count, texts.data()));
  std::vector<char> ir(texts[0].dataSize);
  std::vector<char> assembly(texts[1].dataSize);
  texts[0].pData = ir.data();
  texts[1].pData = assembly.data();
  succeed(vkGetPipelineExecutableInternalRepresentationsKHR(gpu.device, &executable, &count, texts.data()));
  CHECK_THAT(ir.data(), ContainsSubstring("store i32 987654"));
  CHECK_THAT(assembly.data(), ContainsSubstring("\tret") && !ContainsSubstring("store i32"));

  texts[1].dataSize = 4;
  CHECK(vkGetPipelineExecutableInternalRepresentationsKHR(gpu.device, &executable, &count, texts.data()) ==
        VK_INCOMPLETE);
}

}  // namespace
}  // namespace tuff::test

// Pipeline caches, creation feedback, and calls that create several objects of which one fails.
#include "tests/driver/harness/canvas.h"
#include "tests/support/catch.h"

namespace tuff::test {
namespace {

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

VkPipelineCache make_cache(Gpu& gpu, const std::vector<uint8_t>& data = {}) {
  return gpu.create(vkCreatePipelineCache, vkDestroyPipelineCache,
                    {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, nullptr, 0, data.size(), data.data()});
}

std::vector<uint8_t> data_of_cache_with_seven() {
  Gpu gpu;
  VkPipelineCache cache = make_cache(gpu);
  succeed(
      try_pipelines(gpu, cache, {storing_pipeline(gpu, make_bindings(gpu, {storage(make_buffer(gpu, 4))}), 7)}).result);
  size_t size_bytes = 0;
  succeed(vkGetPipelineCacheData(gpu.device, cache, &size_bytes, nullptr));
  std::vector<uint8_t> data(size_bytes);
  size_t short_bytes = size_bytes - 1;
  CHECK(vkGetPipelineCacheData(gpu.device, cache, &short_bytes, data.data()) == VK_INCOMPLETE);
  succeed(vkGetPipelineCacheData(gpu.device, cache, &size_bytes, data.data()));
  return data;
}

TEST_CASE("a stored cache serves another device without compiling, and says so", "[driver][tuff]") {
  const std::vector<uint8_t> data = data_of_cache_with_seven();
  Gpu gpu;
  const Buffer out = make_buffer(gpu, 4);
  const Bindings bindings = make_bindings(gpu, {storage(out)});
  VkComputePipelineCreateInfo info = storing_pipeline(gpu, bindings, 7, must_not_compile);
  VkPipelineCreationFeedback feedback{};
  const VkPipelineCreationFeedbackCreateInfo feedback_info{VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                           nullptr, &feedback};
  info.pNext = &feedback_info;

  const CreatedPipelines created = try_pipelines(gpu, make_cache(gpu, data), {info});
  REQUIRE(created.result == VK_SUCCESS);
  CHECK(feedback.flags ==
        (VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT | VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT));
  vkCmdBindPipeline(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, created.pipelines[0]);
  bind_set(gpu.commands(), VK_PIPELINE_BIND_POINT_COMPUTE, bindings);
  vkCmdDispatch(gpu.commands(), 1, 1, 1);
  CHECK(read<uint32_t>(gpu, out) == Words{7});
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

TEST_CASE("the first null shader object marks the one that failed", "[driver][tuff]") {
  Gpu gpu(Validation::off);
  const Bindings bindings = make_bindings(gpu);
  const Spirv code = compile(VK_SHADER_STAGE_VERTEX_BIT, plain_vertex_source);
  const VkShaderCreateInfoEXT infos[] = {shader_info(VK_SHADER_STAGE_VERTEX_BIT, code, bindings),
                                         shader_info(VK_SHADER_STAGE_GEOMETRY_BIT, code, bindings)};
  VkShaderEXT shaders[2];
  std::memset(shaders, 0xFF, sizeof(shaders));
  CHECK(vkCreateShadersEXT(gpu.device, 2, infos, nullptr, shaders) == VK_ERROR_INITIALIZATION_FAILED);
  CHECK(gpu.own(shaders[0], vkDestroyShaderEXT) != VK_NULL_HANDLE);
  CHECK(shaders[1] == VK_NULL_HANDLE);
}

}  // namespace
}  // namespace tuff::test

// Creates pipelines in three steps: read every create info into a plan, build all their shaders side by side, and then
// make the pipelines in order.
#include "icd/shaders/pipeline.h"

#include <algorithm>

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/objects/device.h"
#include "icd/ray/deferred_operation.h"
#include "icd/ray/ray_pipeline.h"
#include "icd/shaders/pipeline_cache.h"
#include "icd/shaders/pipeline_plan.h"

namespace tuff::icd {
namespace {

VkPipelineCreationFeedback to_feedback(bool was_cached, uint64_t duration_ns) {
  VkPipelineCreationFeedback feedback{VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT, duration_ns};
  if (was_cached) feedback.flags |= VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
  return feedback;
}

void write_feedback(const PipelinePlan& plan) {
  if (plan.feedback == nullptr) return;
  const std::span stages(plan.feedback->pPipelineStageCreationFeedbacks,
                         plan.feedback->pipelineStageCreationFeedbackCount);
  std::ranges::fill(stages, VkPipelineCreationFeedback{});
  bool all_cached = !plan.stages.empty();
  uint64_t total_ns = plan.planning_ns;
  for (const auto& [index, build] : plan.stages) {
    if (index < stages.size()) stages[index] = to_feedback(build.was_cached(), build.duration_ns());
    all_cached = all_cached && build.was_cached();
    total_ns += build.duration_ns();
  }
  *plan.feedback->pPipelineCreationFeedback = to_feedback(all_cached, total_ns);
}

// Gathers the plan's shaders into its contents.
VkResult complete_plan(const char* call, Device& device, size_t index, PipelinePlan& plan,
                       const shader_store::MemoryCache* cache) {
  const auto report = [&](const base::Error& error, const char* separator) {
    return fail(call, {error.kind, "pipeline " + std::to_string(index) + separator + error.message});
  };
  if (plan.error) return report(*plan.error, ": ");
  for (PipelinePlan::PlannedStage& stage : plan.stages) {
    stage.build.look_up(cache);
    if (stage.build.error()) return report(*stage.build.error(), " ");
    if (!stage.build.shader()) return VK_PIPELINE_COMPILE_REQUIRED;
    const base::Result<shader_store::SharedShader> shader = device.heap_samplers().adopt(stage.build.shader());
    if (!shader) return report(shader.error(), ": ");
    plan.ray_info != nullptr ? plan.ray_stages.push_back(*shader) : plan.contents.add(*shader);
  }
  if (plan.ray_info != nullptr) {
    const auto linked = link_ray_pipeline(*plan.ray_info, plan.flags, std::move(plan.ray_stages));
    if (!linked) return report(linked.error(), ": ");
    plan.contents.rays = *linked;
  }
  write_feedback(plan);
  return VK_SUCCESS;
}

template <class Info>
VkResult create_pipelines(const char* call, Device& device, VkPipelineCache cache_handle, std::span<const Info> infos,
                          const VkAllocationCallbacks* allocator, VkPipeline* out) {
  std::fill_n(out, infos.size(), VK_NULL_HANDLE);
  shader_store::MemoryCache* cache = cache_handle != VK_NULL_HANDLE ? &from_handle(cache_handle).shaders() : nullptr;

  std::vector<PipelinePlan> plans;
  for (const Info& info : infos) plans.push_back(plan_pipeline(info, cache));

  std::vector<StageBuild*> builds;
  for (PipelinePlan& plan : plans) {
    if (plan.has(VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)) continue;
    for (PipelinePlan::PlannedStage& stage : plan.stages) builds.push_back(&stage.build);
  }
  build_stages(device, cache, std::move(builds));

  VkResult overall = VK_SUCCESS;
  for (size_t i = 0; i < plans.size(); ++i) {
    const VkResult result = guard(call, [&] {
      const VkResult completed = complete_plan(call, device, i, plans[i], cache);
      if (completed == VK_SUCCESS) out[i] = to_handle(device.make<Pipeline>(allocator, std::move(plans[i].contents)));
      return completed;
    });
    if (result == VK_SUCCESS) continue;
    if (overall >= VK_SUCCESS) overall = result;  // An error outranks VK_PIPELINE_COMPILE_REQUIRED.
    if (plans[i].has(VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT)) break;
  }
  return overall;
}

}  // namespace

std::vector<shader_store::SharedShader> Pipeline::shaders() const {
  if (contents_.rays) return contents_.rays->shaders;
  std::vector<shader_store::SharedShader> present(contents_.shaders.begin(), contents_.shaders.end());
  std::erase(present, nullptr);
  return present;
}

VKAPI_ATTR VkResult VKAPI_CALL create_graphics_pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                         const VkGraphicsPipelineCreateInfo* infos,
                                                         const VkAllocationCallbacks* allocator,
                                                         VkPipeline* out) noexcept {
  const char* call = "vkCreateGraphicsPipelines";
  return guard(call, [&] {
    return create_pipelines(call, from_handle(device), cache, std::span(infos, count), allocator, out);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL create_compute_pipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                        const VkComputePipelineCreateInfo* infos,
                                                        const VkAllocationCallbacks* allocator,
                                                        VkPipeline* out) noexcept {
  const char* call = "vkCreateComputePipelines";
  return guard(call, [&] {
    return create_pipelines(call, from_handle(device), cache, std::span(infos, count), allocator, out);
  });
}

VKAPI_ATTR VkResult VKAPI_CALL create_ray_tracing_pipelines_khr(VkDevice device, VkDeferredOperationKHR operation,
                                                                VkPipelineCache cache, uint32_t count,
                                                                const VkRayTracingPipelineCreateInfoKHR* infos,
                                                                const VkAllocationCallbacks* allocator,
                                                                VkPipeline* out) noexcept {
  const char* call = "vkCreateRayTracingPipelinesKHR";
  const auto create = [&] {
    return create_pipelines(call, from_handle(device), cache, std::span(infos, count), allocator, out);
  };
  return not_deferred(operation, guard(call, create));
}

VKAPI_ATTR void VKAPI_CALL destroy_pipeline(VkDevice device, VkPipeline pipeline,
                                            const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, pipeline);
}

}  // namespace tuff::icd

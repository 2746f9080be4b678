// Creates pipelines in three steps: read every create info into a plan, build all their shaders side by side, and then
// make the pipelines in order.
#include "icd/shaders/pipeline.h"

#include <algorithm>

#include "cmdbuf/sync/query_pool.h"
#include "icd/descriptors/pipeline_layout.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/next_chain.h"
#include "icd/objects/device.h"
#include "icd/shaders/graphics_state.h"
#include "icd/shaders/pipeline_cache.h"
#include "icd/shaders/shader_module.h"
#include "icd/shaders/stage.h"

namespace tuff::icd {
namespace {

struct PipelinePlan {
  struct PlannedStage {
    uint32_t index;  // In the create info.
    StageBuild build;
  };

  VkPipelineCreateFlags2 flags = 0;
  const VkPipelineCreationFeedbackCreateInfo* feedback = nullptr;
  PipelineContents contents;
  std::vector<PlannedStage> stages;
  std::optional<base::Error> error;
  uint64_t planning_ns = 0;

  [[nodiscard]] bool has(VkPipelineCreateFlags2 flag) const { return (flags & flag) != 0; }
};

void plan_stage(PipelinePlan& plan, uint32_t index, const VkPipelineShaderStageCreateInfo& info,
                VkPipelineLayout layout) {
  std::span<const std::byte> code;
  if (info.module != VK_NULL_HANDLE) {
    code = from_handle(info.module).code();
  } else if (const auto* inline_module = find_next<VkShaderModuleCreateInfo>(info.pNext)) {
    code = code_of(*inline_module);
  }
  std::vector<base::BindingLayout> bindings;
  if (layout != VK_NULL_HANDLE) bindings = binding_layouts(from_handle(layout).sets());
  plan.stages.push_back(
      {index, StageBuild({info.stage, code, false, info.pName, info.pSpecializationInfo, bindings, info.pNext})});
}

void plan_pipeline(PipelinePlan& plan, const VkComputePipelineCreateInfo& info) {
  plan_stage(plan, 0, info.stage, info.layout);
}

// The flag counts for the shaders that come with it, and not for those of linked libraries.
void take_view_from_device(LibraryParts parts, cmdbuf::PipelineState& state) {
  if ((parts & pre_rasterization_part) != 0) {
    state.draw.vertex_view_is_device = true;
    state.parts.add({cmdbuf::StatePart::vertex_view_source});
  }
  if ((parts & fragment_shader_part) != 0) {
    state.draw.fragment_view_is_device = true;
    state.parts.add({cmdbuf::StatePart::fragment_view_source});
  }
}

void plan_pipeline(PipelinePlan& plan, const VkGraphicsPipelineCreateInfo& info) {
  const auto* libraries = find_next<VkPipelineLibraryCreateInfoKHR>(info.pNext);
  const uint32_t library_count = libraries != nullptr ? libraries->libraryCount : 0;
  for (uint32_t i = 0; i < library_count; ++i) {
    const Pipeline& library = from_handle(libraries->pLibraries[i]);
    plan.contents.state.merge(library.state());
    for (const base::Stage stage : graphics_stages) {
      if (library.shader(stage)) plan.contents.add(library.shader(stage));
    }
  }

  LibraryParts parts = plan.has(VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR) || library_count != 0 ? 0 : all_library_parts;
  if (const auto* named = find_next<VkGraphicsPipelineLibraryCreateInfoEXT>(info.pNext)) parts = named->flags;
  const base::Result<LibraryParts> needed = read_graphics_state(info, parts, plan.contents.state);
  if (!needed) {
    plan.error = needed.error();
    return;
  }

  if (plan.has(VK_PIPELINE_CREATE_2_VIEW_INDEX_FROM_DEVICE_INDEX_BIT))
    take_view_from_device(*needed, plan.contents.state);
  if ((*needed & (pre_rasterization_part | fragment_shader_part)) == 0) return;
  for (uint32_t i = 0; i < info.stageCount; ++i) {
    const bool is_fragment = info.pStages[i].stage == VK_SHADER_STAGE_FRAGMENT_BIT;
    if ((*needed & (is_fragment ? fragment_shader_part : pre_rasterization_part)) != 0) {
      plan_stage(plan, i, info.pStages[i], info.layout);
    }
  }
}

template <class Info>
PipelinePlan make_plan(const Info& info) {
  const uint64_t start_ns = cmdbuf::current_timestamp();
  PipelinePlan plan;
  const auto* flags = find_next<VkPipelineCreateFlags2CreateInfo>(info.pNext);
  plan.flags = flags != nullptr ? flags->flags : info.flags;
  plan.feedback = find_next<VkPipelineCreationFeedbackCreateInfo>(info.pNext);
  plan_pipeline(plan, info);
  plan.planning_ns = cmdbuf::current_timestamp() - start_ns;
  return plan;
}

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
VkResult complete_plan(const char* call, size_t index, PipelinePlan& plan, const shader::MemoryCache* cache) {
  const auto report = [&](const base::Error& error, const char* separator) {
    return fail(call, {error.kind, "pipeline " + std::to_string(index) + separator + error.message});
  };
  if (plan.error) return report(*plan.error, ": ");
  for (PipelinePlan::PlannedStage& stage : plan.stages) {
    stage.build.look_up(cache);
    if (stage.build.error()) return report(*stage.build.error(), " ");
    if (!stage.build.shader()) return VK_PIPELINE_COMPILE_REQUIRED;
    plan.contents.add(stage.build.shader());
  }
  write_feedback(plan);
  return VK_SUCCESS;
}

template <class Info>
VkResult create_pipelines(const char* call, Device& device, VkPipelineCache cache_handle, std::span<const Info> infos,
                          const VkAllocationCallbacks* allocator, VkPipeline* out) {
  std::fill_n(out, infos.size(), VK_NULL_HANDLE);
  shader::MemoryCache* cache = cache_handle != VK_NULL_HANDLE ? &from_handle(cache_handle).shaders() : nullptr;

  std::vector<PipelinePlan> plans;
  for (const Info& info : infos) plans.push_back(make_plan(info));

  std::vector<StageBuild*> builds;
  for (PipelinePlan& plan : plans) {
    if (plan.has(VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT)) continue;
    for (PipelinePlan::PlannedStage& stage : plan.stages) builds.push_back(&stage.build);
  }
  build_stages(device.pool(), cache, std::move(builds));

  VkResult overall = VK_SUCCESS;
  for (size_t i = 0; i < plans.size(); ++i) {
    const VkResult result = guard(call, [&] {
      const VkResult completed = complete_plan(call, i, plans[i], cache);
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

VKAPI_ATTR void VKAPI_CALL destroy_pipeline(VkDevice device, VkPipeline pipeline,
                                            const VkAllocationCallbacks* allocator) noexcept {
  from_handle(device).destroy(allocator, pipeline);
}

}  // namespace tuff::icd

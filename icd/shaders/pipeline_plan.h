// A pipeline's create info, read into the state that it saves and the shaders that are still to be built.
#pragma once

#include "icd/shaders/pipeline.h"
#include "icd/shaders/stage.h"

namespace tuff::icd {

struct PipelinePlan {
  struct PlannedStage {
    uint32_t index;  // In the create info.
    StageBuild build;
  };

  VkPipelineCreateFlags2 flags = 0;
  const VkPipelineCreationFeedbackCreateInfo* feedback = nullptr;
  PipelineContents contents;  // With the shaders of its libraries and binaries.
  std::vector<PlannedStage> stages;
  const VkRayTracingPipelineCreateInfoKHR* ray_info = nullptr;
  std::vector<shader_store::SharedShader> ray_stages;  // From binaries.
  std::optional<base::Error> error;
  uint64_t planning_ns = 0;

  [[nodiscard]] bool has(VkPipelineCreateFlags2 flag) const { return (flags & flag) != 0; }
};

// The cache, which may be null, is where module identifiers are looked up.
PipelinePlan plan_pipeline(const VkGraphicsPipelineCreateInfo& info, const shader_store::MemoryCache* cache);
PipelinePlan plan_pipeline(const VkComputePipelineCreateInfo& info, const shader_store::MemoryCache* cache);
PipelinePlan plan_pipeline(const VkRayTracingPipelineCreateInfoKHR& info, const shader_store::MemoryCache* cache);

}  // namespace tuff::icd

// Puts a ray pipeline together from its stages, its groups and its libraries.
#pragma once

#include <vulkan/vulkan_core.h>

#include "cmdbuf/record/ray_pipeline.h"

namespace tuff::icd {

// `stages` are the shaders of the create info's own stages.
base::Result<cmdbuf::SharedRayPipeline> link_ray_pipeline(const VkRayTracingPipelineCreateInfoKHR& info,
                                                          VkPipelineCreateFlags2 flags,
                                                          std::vector<shader_store::SharedShader> stages);

}  // namespace tuff::icd

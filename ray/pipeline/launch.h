// Runs a ray pipeline over a grid of invocations.
#pragma once

#include <vulkan/vulkan_core.h>

#include <span>

#include "base/jobs/thread_pool.h"
#include "compute/workgroup.h"
#include "ray/pipeline/pipeline.h"

namespace tuff::ray {

struct Launch {
  const Pipeline* pipeline = nullptr;
  const base::Bindings* bindings = nullptr;
  VkTraceRaysIndirectCommand2KHR arguments{};
};

// There is a runner for each worker of the pool, whose watchdog then sees these shaders too.
void run_launch(const Launch& launch, const base::DeviceTables& tables, base::ThreadPool& pool,
                std::span<compute::WorkgroupRunner> runners);

void install_ray_functions(base::DeviceTables& tables);

}  // namespace tuff::ray

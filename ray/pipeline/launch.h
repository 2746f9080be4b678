// Runs a ray pipeline over a grid of invocations.
#pragma once

#include <vulkan/vulkan_core.h>

#include "base/jobs/thread_pool.h"
#include "compute/runners.h"
#include "ray/pipeline/pipeline.h"

namespace tuff::ray {

struct Launch {
  const Pipeline* pipeline = nullptr;
  const base::Bindings* bindings = nullptr;
  VkTraceRaysIndirectCommand2KHR arguments{};
};

// The runners count its calls, for the watchdog.
void run_launch(const Launch& launch, const base::DeviceTables& tables, base::ThreadPool& pool,
                compute::Runners& runners);

void install_ray_functions(base::DeviceTables& tables);

}  // namespace tuff::ray

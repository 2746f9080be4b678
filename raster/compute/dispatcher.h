// Spreads a dispatch's workgroups over the pool. Each runs on one thread, and they start in ascending order.
#pragma once

#include <span>

#include "base/thread_pool.h"
#include "raster/compute/workgroup.h"
#include "raster/pass.h"

namespace tuff::raster {

// There is a runner for each worker of the pool.
void run_dispatch(const Dispatch& dispatch, const base::DeviceTables& tables, base::ThreadPool& pool,
                  std::span<WorkgroupRunner> runners);

}  // namespace tuff::raster

// Spreads a dispatch's workgroups over the pool. Each runs on one thread, and they start in ascending order.
#pragma once

#include <span>

#include "base/jobs/thread_pool.h"
#include "compute/workgroup.h"

namespace tuff::compute {

struct Dispatch {
  const base::Program* program = nullptr;
  const base::Bindings* bindings = nullptr;
  std::array<uint32_t, 3> base{};
  std::array<uint32_t, 3> count{};
  std::atomic<uint64_t>* invocation_count = nullptr;  // Of a query.
};

// There is a runner for each worker of the pool.
void run_dispatch(const Dispatch& dispatch, const base::DeviceTables& tables, base::ThreadPool& pool,
                  std::span<WorkgroupRunner> runners);

}  // namespace tuff::compute

// A dispatch as a job. Each workgroup runs on one thread, and they start in ascending order.
#pragma once

#include <optional>
#include "base/jobs/job.h"
#include "compute/runners.h"

namespace tuff::compute {

// A dispatch past any of these does nothing. Direct3D programs count on the first being as high as on GPUs.
inline constexpr std::array<uint32_t, 3> max_workgroup_counts = {INT32_MAX, 65535, 65535};

struct Dispatch {
  const base::Program* program = nullptr;
  const base::Bindings* bindings = nullptr;
  std::array<uint32_t, 3> base{};
  std::array<uint32_t, 3> count{};
  const std::byte* indirect_count = nullptr;  // Read in place of `count` when the job starts.
  std::optional<uint64_t> shuffle_seed;       // With one, the workgroups start in an order that follows from it.
  std::atomic<uint64_t>* invocation_count = nullptr;  // Of a query.
};

// Its footprint is left to the caller.
base::SharedJob make_dispatch_job(const Dispatch& dispatch, const base::DeviceTables& tables, Runners& runners);

}  // namespace tuff::compute

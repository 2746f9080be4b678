#include "compute/dispatcher.h"

#include <algorithm>

#include "base/diagnostics/trace.h"
#include "base/values/integer_math.h"

namespace tuff::compute {

void run_dispatch(const Dispatch& dispatch, const base::DeviceTables& tables, base::ThreadPool& pool,
                  std::span<WorkgroupRunner> runners) {
  if (dispatch.program == nullptr) return;
  const std::array<uint32_t, 3>& count = dispatch.count;
  const uint64_t total = uint64_t{count[0]} * count[1] * count[2];
  if (total == 0) return;
  if (dispatch.invocation_count != nullptr)
    *dispatch.invocation_count += total * dispatch.program->info.workgroup_invocations();

  constexpr uint64_t shares_per_thread = 16;
  const uint64_t share = base::divide_up(total, shares_per_thread * pool.thread_count());
  pool.for_each(base::divide_up(total, share), [&](size_t item, uint32_t worker) {
    const base::TraceSpan span("workgroups");
    WorkgroupRunner& runner = runners[worker];
    base::Invocation invocation;
    invocation.tables = &tables;
    invocation.bindings = dispatch.bindings;
    invocation.workgroup_count = count;
    runner.prepare(*dispatch.program, invocation);

    const uint64_t first = item * share;
    std::array<uint32_t, 3> id = workgroup_id_at(first, count);
    for (uint64_t left = std::min(share, total - first); left != 0; --left) {
      if (tables.cancelled.load(std::memory_order_relaxed) != 0) return;
      runner.run({dispatch.base[0] + id[0], dispatch.base[1] + id[1], dispatch.base[2] + id[2]});
      for (size_t axis = 0; axis < 3 && ++id[axis] == count[axis]; ++axis) id[axis] = 0;
    }
  });
}

}  // namespace tuff::compute

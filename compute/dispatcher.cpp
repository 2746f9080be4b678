#include "compute/dispatcher.h"

#include <algorithm>

#include <numeric>
#include <random>
#include "base/values/unaligned.h"

namespace tuff::compute {
namespace {

class DispatchJob final : public base::Job {
 public:
  DispatchJob(const Dispatch& dispatch, const base::DeviceTables& tables, Runners& runners)
      : Job("dispatch"), dispatch_(dispatch), tables_(tables), runners_(runners) {
    add_to_kind(dispatch.program);
  }

  base::Items prepare() override {
    std::array<uint32_t, 3>& count = dispatch_.count;
    if (dispatch_.indirect_count != nullptr)
      count = base::read_unaligned<std::array<uint32_t, 3>>(dispatch_.indirect_count);
    if (!std::ranges::equal(count, max_workgroup_counts, std::less_equal{})) return {};
    const uint64_t total = uint64_t{count[0]} * count[1] * count[2];
    if (dispatch_.invocation_count != nullptr)
      *dispatch_.invocation_count += total * dispatch_.program->info.workgroup_invocations();
    if (dispatch_.shuffle_seed && total > 1) choose_order(total);
    return {.count = total};
  }

  void run(uint64_t first, uint64_t count, uint32_t worker) override {
    WorkgroupRunner& runner = runners_[worker];
    base::Invocation invocation;
    invocation.tables = &tables_;
    invocation.bindings = dispatch_.bindings;
    invocation.workgroup_count = dispatch_.count;
    runner.prepare(*dispatch_.program, invocation);

    const std::array<uint32_t, 3>& base = dispatch_.base;
    for (; step_ != 0 && count != 0 && tables_.cancelled.load(std::memory_order_relaxed) == 0; --count) {
      const auto index = static_cast<uint64_t>((static_cast<__uint128_t>(first++) * step_ + start_) % total_);
      const std::array<uint32_t, 3> id = workgroup_id_at(index, dispatch_.count);
      runner.run({base[0] + id[0], base[1] + id[1], base[2] + id[2]});
    }
    for (std::array<uint32_t, 3> id = workgroup_id_at(first, dispatch_.count); count != 0; --count) {
      if (tables_.cancelled.load(std::memory_order_relaxed) != 0) return give_up();
      runner.run({base[0] + id[0], base[1] + id[1], base[2] + id[2]});
      for (size_t axis = 0; axis < 3 && ++id[axis] == dispatch_.count[axis]; ++axis) id[axis] = 0;
    }
  }

 private:
  // A step that shares no factor with the count reaches each workgroup once.
  void choose_order(uint64_t total) {
    std::mt19937_64 random(*dispatch_.shuffle_seed);
    total_ = total;
    start_ = random() % total;
    for (step_ = 1 + random() % (total - 1); std::gcd(step_, total) != 1;) --step_;
  }

  uint64_t total_ = 0, start_ = 0, step_ = 0;  // Of a shuffled order.
  Dispatch dispatch_;
  const base::DeviceTables& tables_;
  Runners& runners_;
};

}  // namespace

base::SharedJob make_dispatch_job(const Dispatch& dispatch, const base::DeviceTables& tables, Runners& runners) {
  return std::make_shared<DispatchJob>(dispatch, tables, runners);
}

}  // namespace tuff::compute

// Runs whole workgroups on the calling thread. Most shaders make all of a workgroup's calls themselves. Where one
// cannot and its calls have to wait for each other, each gets a fibre, and they take turns.
#pragma once

#include <boost/context/fiber.hpp>
#include <deque>
#include <vector>

#include "base/abi/program.h"
#include "base/platform/pages.h"
#include "base/platform/side_stack.h"
#include "compute/shader_calls.h"

namespace tuff::compute {

constexpr std::array<uint32_t, 3> workgroup_id_at(uint64_t index, const std::array<uint32_t, 3>& count) {
  return {static_cast<uint32_t>(index % count[0]), static_cast<uint32_t>(index / count[0] % count[1]),
          static_cast<uint32_t>(index / count[0] / count[1])};
}

class alignas(64) WorkgroupRunner {
 public:
  // `common` holds what all workgroups of the dispatch share.
  void prepare(const base::Program& program, const base::Invocation& common) {
    prepare(program, common, program.info.workgroup_invocations());
  }
  void prepare(const base::Program& program, const base::Invocation& common, uint32_t invocations);
  void run(const std::array<uint32_t, 3>& workgroup_id);

  // The thread's other stages count their calls here too.
  ShaderCalls& shader_calls() { return shader_calls_; }

  // For what differs from one patch or task to the next.
  template <class Change>
  void change_invocations(const Change& change) {
    for (Call& call : calls_) change(call.invocation);
  }

 private:
  struct Call {
    base::Invocation invocation;
    boost::context::fiber own;     // Empty once the call has ended.
    boost::context::fiber runner;  // While the call runs.
    bool is_at_barrier = false;
  };

  void prepare_stacks();
  void run_in_turns();
  static void barrier(base::Invocation* invocation);
  static void yield(base::Invocation* invocation);

  ShaderCalls shader_calls_;
  const base::Program* program_ = nullptr;
  bool poisons_shared_memory_ = false;
  std::vector<Call> calls_;
  base::Pages shared_memory_;
  base::Pages stack_memory_;
  std::deque<base::SideStack> stacks_;
};

}  // namespace tuff::compute

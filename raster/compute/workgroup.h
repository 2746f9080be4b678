// Runs whole workgroups on the calling thread. Where the shader has barriers, each of a workgroup's calls gets a small
// stack of its own, and they take turns.
#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <deque>
#include <vector>

#include "base/pages.h"
#include "base/program.h"
#include "base/side_stack.h"
#include "raster/shader_calls.h"

namespace tuff::raster {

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
  using Context = boost::context::detail::fcontext_t;
  using Transfer = boost::context::detail::transfer_t;

  struct Call {
    base::Invocation invocation;
    WorkgroupRunner* runner = nullptr;
    Context context = nullptr;
    Call* next = nullptr;  // In the ring of calls that have not ended.
    Call* previous = nullptr;
  };

  struct Handover {
    Context* left;
    Call* woken;
  };

  void run_in_turns();
  static void start_call(Transfer from);
  static void switch_to(Context* own, Call& other);
  static Call* accept(Transfer from);
  static void barrier(base::Invocation* invocation);
  static void yield(base::Invocation* invocation);
  void release_barrier_if_complete();

  ShaderCalls shader_calls_;
  const base::Program* program_ = nullptr;
  std::vector<Call> calls_;
  base::Pages shared_memory_;
  base::Pages stack_memory_;
  std::deque<base::SideStack> stacks_;

  Context own_context_ = nullptr;
  uint32_t unfinished_ = 0;
  uint32_t waiting_ = 0;
  uint32_t barriers_released_ = 0;
};

}  // namespace tuff::raster

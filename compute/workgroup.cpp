#include "compute/workgroup.h"

#include <algorithm>
#include <cstring>

#include "base/values/integer_math.h"
#include "base/values/poison.h"

namespace tuff::compute {
namespace {

// Room for the image and ray kernels that a shader calls, and for a host's signal handler.
constexpr size_t kernel_stack_bytes = size_t{192} << 10;

// A multiple of every page size.
constexpr size_t guard_bytes = size_t{64} << 10;

// Stacks a whole number of pages apart would all compete for the same cache sets.
constexpr size_t stack_stagger_bytes = size_t{7} * 64;

// Lends a fibre a stack that outlives it.
struct LentStack {
  const base::SideStack& stack;

  [[nodiscard]] boost::context::stack_context allocate() const {
    boost::context::stack_context context;
    context.size = stack.size_bytes();
    context.sp = stack.clean_top();
    return context;
  }
  void deallocate(boost::context::stack_context&) const {}
};

}  // namespace

void WorkgroupRunner::prepare(const base::Program& program, const base::Invocation& common, uint32_t invocations) {
  program_ = &program;
  poisons_shared_memory_ = common.tables->poisons_shared_memory;
  shader_calls_.note_thread();
  if (shared_memory_.data() == nullptr)
    shared_memory_ = base::Pages(base::max_shared_memory_bytes + base::readable_slack_bytes);
  const uint32_t call_count =
      program.info.runs_whole_workgroup ? 1 : base::divide_up(invocations, program.info.lanes_per_call);
  calls_.resize(call_count);
  for (uint32_t index = 0; index < call_count; ++index) {
    Call& call = calls_[index];
    call.invocation = common;
    call.invocation.caller = &call;
    call.invocation.program = &program;
    call.invocation.call_index = index;
    call.invocation.running_lanes =
        (1U << std::min(invocations - index * program.info.lanes_per_call, base::lane_count)) - 1;
    call.invocation.shared_memory = shared_memory_.data();
    call.invocation.barrier = barrier;
    call.invocation.yield = yield;
  }
  if (program.info.switches_calls && call_count > 1) prepare_stacks();
}

void WorkgroupRunner::prepare_stacks() {
  const size_t needed_bytes = program_->info.stack_bytes + kernel_stack_bytes;
  if (stacks_.size() >= calls_.size() && stacks_.back().size_bytes() >= needed_bytes) return;
  const size_t count = std::max(stacks_.size(), calls_.size());
  const size_t pitch_bytes = guard_bytes + base::align_up(needed_bytes + count * stack_stagger_bytes, guard_bytes);
  stacks_.clear();
  stack_memory_ = base::Pages(pitch_bytes * count);
  for (size_t index = 0; index < count; ++index) {
    stack_memory_.forbid(index * pitch_bytes, guard_bytes);
    stacks_.emplace_back(std::span(stack_memory_.data() + index * pitch_bytes + guard_bytes,
                                   pitch_bytes - guard_bytes - index * stack_stagger_bytes));
  }
}

void WorkgroupRunner::run(const std::array<uint32_t, 3>& workgroup_id) {
  const base::ShaderInfo& info = program_->info;
  if (info.zeroes_shared_memory) {
    std::memset(shared_memory_.data(), 0, info.shared_memory_bytes);
  } else if (poisons_shared_memory_) {
    base::fill_with_poison({shared_memory_.data(), info.shared_memory_bytes});
  }
  for (Call& call : calls_) call.invocation.workgroup_id = workgroup_id;
  if (info.switches_calls && calls_.size() > 1) {
    shader_calls_.run(*program_, [this] { run_in_turns(); });
  } else {
    for (Call& call : calls_) shader_calls_.call(*program_, call.invocation);
  }
}

// The calls take their turns in ascending order. No barrier waits for one that has ended.
void WorkgroupRunner::run_in_turns() {
  for (size_t index = 0; index < calls_.size(); ++index) {
    Call& call = calls_[index];
    call.is_at_barrier = false;
    call.own = {std::allocator_arg, LentStack{stacks_[index]}, [&call](boost::context::fiber&& runner) {
                  call.runner = std::move(runner);
                  call.invocation.program->entry(&call.invocation);
                  return std::move(call.runner);
                }};
  }
  while (std::ranges::any_of(calls_, [](const Call& call) { return static_cast<bool>(call.own); })) {
    const bool all_wait = std::ranges::all_of(calls_, [](const Call& call) { return !call.own || call.is_at_barrier; });
    for (Call& call : calls_) {
      if (!call.own || (call.is_at_barrier && !all_wait)) continue;
      call.is_at_barrier = false;
      call.own = std::move(call.own).resume();
    }
  }
}

void WorkgroupRunner::barrier(base::Invocation* invocation) {
  static_cast<Call*>(invocation->caller)->is_at_barrier = true;
  yield(invocation);
}

void WorkgroupRunner::yield(base::Invocation* invocation) {
  Call& call = *static_cast<Call*>(invocation->caller);
  if (call.runner) call.runner = std::move(call.runner).resume();
}

}  // namespace tuff::compute

#include "raster/compute/workgroup.h"

#include <cstring>

#include "base/integer_math.h"
#include "base/sanitizers.h"

namespace tuff::raster {
namespace {

// Room for the image kernels that a shader calls, and for a host's signal handler.
constexpr size_t kernel_stack_bytes = size_t{128} << 10;

// Stacks a whole number of pages apart would all compete for the same cache sets.
constexpr size_t stack_stagger_bytes = size_t{7} * 64;

}  // namespace

void WorkgroupRunner::prepare(const base::Program& program, const base::Invocation& common, uint32_t invocations) {
  program_ = &program;
  if (shared_memory_.data() == nullptr)
    shared_memory_ = base::Pages(base::max_shared_memory_bytes + base::readable_slack_bytes);
  const uint32_t call_count = base::divide_up(invocations, program.info.lanes_per_call);
  calls_.resize(call_count);
  for (uint32_t index = 0; index < call_count; ++index) {
    Call& call = calls_[index];
    call.runner = this;
    call.invocation = common;
    call.invocation.caller = &call;
    call.invocation.program = &program;
    call.invocation.call_index = index;
    call.invocation.running_lanes =
        (1U << std::min(invocations - index * program.info.lanes_per_call, base::lane_count)) - 1;
    call.invocation.shared_memory = shared_memory_.data();
    call.invocation.barrier = barrier;
    call.invocation.yield = yield;
    call.next = &call;
  }
  if (!program.info.switches_calls || call_count == 1) return;
  const size_t stack_bytes = base::align_up(program.info.stack_bytes + kernel_stack_bytes, 4096) + stack_stagger_bytes;
  stacks_.clear();
  if (stack_memory_.size_bytes() < stack_bytes * call_count) stack_memory_ = base::Pages(stack_bytes * call_count);
  for (uint32_t index = 0; index < call_count; ++index)
    stacks_.emplace_back(std::span(stack_memory_.data() + index * stack_bytes, stack_bytes));
}

void WorkgroupRunner::run(const std::array<uint32_t, 3>& workgroup_id) {
  const base::ShaderInfo& info = program_->info;
  if (info.zeroes_shared_memory) std::memset(shared_memory_.data(), 0, info.shared_memory_bytes);
  for (Call& call : calls_) call.invocation.workgroup_id = workgroup_id;
  if (info.switches_calls && calls_.size() > 1) {
    shader_calls_.run(*program_, [this] { run_in_turns(); });
  } else {
    for (Call& call : calls_) shader_calls_.call(*program_, call.invocation);
  }
}

void WorkgroupRunner::run_in_turns() {
  const size_t count = calls_.size();
  for (size_t index = 0; index < count; ++index) {
    Call& call = calls_[index];
    call.context =
        boost::context::detail::make_fcontext(stacks_[index].clean_top(), stacks_[index].size_bytes(), start_call);
    call.next = &calls_[index + 1 == count ? 0 : index + 1];
    call.next->previous = &call;
  }
  unfinished_ = static_cast<uint32_t>(count);
  switch_to(&own_context_, calls_[0]);
}

// A context learns where the one that woke it can be resumed, and notes that for it.
TUFF_MAY_NOT_RETURN void WorkgroupRunner::switch_to(Context* own, Call& other) {
  Handover handover = {own, &other};
  accept(boost::context::detail::jump_fcontext(other.context, &handover));
}

WorkgroupRunner::Call* WorkgroupRunner::accept(Transfer from) {
  const Handover& handover = *static_cast<const Handover*>(from.data);
  *handover.left = from.fctx;
  return handover.woken;
}

TUFF_MAY_NOT_RETURN void WorkgroupRunner::start_call(Transfer from) {
  Call& call = *accept(from);
  WorkgroupRunner& runner = *call.runner;
  runner.program_->entry(&call.invocation);

  // An ended call leaves the ring, and no barrier waits for it. Nothing resumes it, so the last switch never returns.
  call.previous->next = call.next;
  call.next->previous = call.previous;
  if (--runner.unfinished_ == 0) call.context = runner.own_context_;
  runner.release_barrier_if_complete();
  Context never_resumed = nullptr;
  switch_to(&never_resumed, *call.next);
}

void WorkgroupRunner::release_barrier_if_complete() {
  if (waiting_ < unfinished_) return;
  waiting_ = 0;
  ++barriers_released_;
}

void WorkgroupRunner::barrier(base::Invocation* invocation) {
  Call& call = *static_cast<Call*>(invocation->caller);
  if (call.next == &call) return;
  WorkgroupRunner& runner = *call.runner;
  const uint32_t released_before = runner.barriers_released_;
  ++runner.waiting_;
  runner.release_barrier_if_complete();
  // The last to arrive passes the turn on too, which keeps the calls in ascending order.
  do {
    yield(invocation);
  } while (runner.barriers_released_ == released_before);
}

void WorkgroupRunner::yield(base::Invocation* invocation) {
  Call& call = *static_cast<Call*>(invocation->caller);
  if (call.next != &call) switch_to(&call.context, *call.next);
}

}  // namespace tuff::raster

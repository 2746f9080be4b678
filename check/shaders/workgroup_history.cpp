#include "check/shaders/workgroup_history.h"

#include <bit>
#include <utility>

#include "base/values/integer_math.h"

namespace tuff::check {

using base::Inspection;

std::optional<WorkgroupFault> WorkgroupHistory::follow(const base::Invocation& invocation,
                                                       const base::InspectCall& call) {
  if (call.kind == Inspection::call_starts && invocation.call_index == 0) {
    info_ = &invocation.program->info;
    barrier_phase_ += 2;
    calls_.assign(base::divide_up(info_->workgroup_invocations(), info_->lanes_per_call), {barrier_phase_});
    words_.resize(std::max<size_t>(words_.size(), base::divide_up(info_->shared_memory_bytes, 4U)));
    ended_calls_ = barrier_arrivals_ = 0;
  }
  CallState& state = calls_[invocation.call_index];
  if (call.kind == Inspection::barrier) return reach_barrier(state, call);
  if (call.kind == Inspection::call_ends && ++ended_calls_ == calls_.size()) return close_barrier();
  if (call.kind == Inspection::subgroup_barrier) ++state.subgroup_phase;
  if (call.kind == Inspection::fence) fenced_phase_ = state.phase;
  if (call.kind == Inspection::shared_atomic) atomic_phase_ = state.phase;
  const bool is_access = call.kind == Inspection::shared_read || call.kind == Inspection::shared_write ||
                         call.kind == Inspection::shared_atomic;
  if (!is_access || (fenced_phase_ == state.phase && atomic_phase_ == state.phase)) return {};

  for (uint64_t lanes = call.lanes; lanes != 0; lanes &= lanes - 1) {
    const auto lane = static_cast<uint32_t>(std::countr_zero(lanes));
    if (call.word(0, lane) >= call.word(2, lane)) continue;  // It touched nothing.
    Access access{state.phase, call.word_offset, state.subgroup_phase, call.word(3, lane),
                  static_cast<uint16_t>(invocation.call_index * info_->lanes_per_call + lane)};
    access.is_atomic = call.kind == Inspection::shared_atomic;
    const uint32_t end = call.word(0, lane) + call.word(1, lane);
    for (uint32_t byte = call.word(0, lane); byte < end; byte = (byte | 3) + 1) {
      access.bytes = ((1U << std::min(end - byte, 4U)) - 1) << byte % 4 & 0xFU;
      if (auto race = touch(byte / 4, access, call.kind != Inspection::shared_read)) return race;
    }
  }
  return {};
}

std::optional<WorkgroupFault> WorkgroupHistory::reach_barrier(CallState& state, const base::InspectCall& call) {
  std::optional<WorkgroupFault> fault;
  if (state.phase != barrier_phase_) fault = close_barrier();
  barrier_phase_ = state.phase++;
  if (barrier_arrivals_ == 0) barrier_word_offset_ = call.word_offset;
  if (call.word_offset == barrier_word_offset_) barrier_arrivals_ += std::popcount(call.lanes);
  return fault;
}

std::optional<WorkgroupFault> WorkgroupHistory::close_barrier() {
  const uint32_t arrivals = std::exchange(barrier_arrivals_, 0);
  if (arrivals == 0 || arrivals == info_->workgroup_invocations()) return {};
  return WorkgroupFault{false, barrier_word_offset_, arrivals};
}

std::optional<WorkgroupFault> WorkgroupHistory::touch(uint32_t word_index, const Access& access, bool writes) {
  const auto races_with = [&](const Access& earlier) {
    const bool same_subgroup = earlier.invocation / info_->subgroup_size == access.invocation / info_->subgroup_size;
    return earlier.phase == access.phase && earlier.invocation != access.invocation &&
           (earlier.bytes & access.bytes) != 0 && !(earlier.is_atomic && access.is_atomic) &&
           !(same_subgroup && earlier.subgroup_phase != access.subgroup_phase);
  };
  const auto fault = [&](const Access& earlier, bool earlier_writes) {
    return WorkgroupFault{
        true,   access.word_offset, access.invocation, earlier.invocation, earlier.word_offset, 4 * word_index,
        writes, earlier_writes};
  };
  Word& word = words_[word_index];
  const bool repeats_store = writes && !access.is_atomic && !word.write.is_atomic && word.write.value == access.value;
  if (!repeats_store && races_with(word.write)) return fault(word.write, true);
  if (!writes) {
    word.reads[word.reads[0].phase == access.phase && word.reads[0].invocation != access.invocation ? 1 : 0] = access;
    return {};
  }
  for (const Access& read : word.reads) {
    if (races_with(read)) return fault(read, false);
  }
  word.write = access;
  return {};
}

}  // namespace tuff::check

// Follows the workgroup that one thread is running, to find barriers that only part of it reaches, and races on its
// shared memory. Its calls take turns, and none passes a barrier before the others have reached one or ended.
#pragma once

#include <bit>
#include <optional>
#include <vector>

#include "base/abi/inspection.h"
#include "base/abi/program.h"

namespace tuff::check {

struct WorkgroupFault {
  bool is_race;
  uint32_t word_offset;
  uint32_t invocation = 0;        // For a barrier, how many reached it.
  uint32_t other_invocation = 0;  // The rest are for a race.
  uint32_t other_word_offset = 0;
  uint32_t offset_bytes = 0;
  bool writes = false;
  bool other_writes = false;
};

class WorkgroupHistory {
 public:
  std::optional<WorkgroupFault> follow(const base::Invocation& invocation, const base::InspectCall& call);

  // Most arrivals are at the barrier that is open, which can show no fault. If false, `follow` has to take the call.
  bool joins_open_barrier(uint32_t call_index, const base::InspectCall& call) {
    CallState& state = calls_[call_index];
    if (state.phase != barrier_phase_ || barrier_arrivals_ == 0 || call.word_offset != barrier_word_offset_)
      return false;
    ++state.phase;
    barrier_arrivals_ += call.lanes == 0xFFFF ? 16 : std::popcount(call.lanes);
    return true;
  }

  // Two accesses of a workgroup with different phases have a barrier between them, and so have two of a subgroup with
  // different subgroup phases.
  [[nodiscard]] uint64_t phase(uint32_t call_index) const { return calls_[call_index].phase; }
  [[nodiscard]] uint32_t subgroup_phase(uint32_t call_index) const { return calls_[call_index].subgroup_phase; }

 private:
  struct Access {
    uint64_t phase = 0;
    uint32_t word_offset = 0;
    uint32_t subgroup_phase = 0;
    uint32_t value = 0;  // The first word of a store.
    uint16_t invocation = 0;
    uint8_t bytes = 0;  // A bit for each of the word's four.
    bool is_atomic = false;
  };
  struct Word {
    Access write;
    std::array<Access, 2> reads;  // By two invocations, so that one of them is not the next writer.
  };
  struct CallState {
    uint64_t phase = 0;
    uint32_t subgroup_phase = 0;
  };

  std::optional<WorkgroupFault> reach_barrier(CallState& state, const base::InspectCall& call);
  std::optional<WorkgroupFault> close_barrier();
  std::optional<WorkgroupFault> touch(uint32_t word_index, const Access& access, bool writes);

  const base::ShaderInfo* info_ = nullptr;
  std::vector<CallState> calls_;
  uint32_t ended_calls_ = 0;

  // A phase is the time between two barriers. Numbers are never used twice, so nothing needs clearing.
  uint64_t barrier_phase_ = 0;  // The one that the open barrier ends.
  uint32_t barrier_word_offset_ = 0;
  uint32_t barrier_arrivals_ = 0;

  // With both a fence and an atomic, invocations can order their accesses in ways that are not followed here.
  uint64_t fenced_phase_ = 0;
  uint64_t atomic_phase_ = 0;
  std::vector<Word> words_;
};

}  // namespace tuff::check

// A VkSemaphore. A binary one is a timeline too: its nth wait is for its nth signal, so each call of `add_wait` or
// `next_signal` must be followed by that wait or signal.
#pragma once

#include "cmdbuf/execute/queue_thread.h"
#include "cmdbuf/execute/sync_domain.h"
#include "icd/handle.h"
#include "icd/sync/payload.h"

namespace tuff::icd {

class Semaphore : public Object {
 public:
  using Handle = VkSemaphore;

  Semaphore(bool is_timeline, uint64_t initial_value)
      : payloads(is_timeline ? initial_value : 0), is_timeline_(is_timeline) {}

  // A binary semaphore ignores the value.
  cmdbuf::SyncPoint next_signal(uint64_t value = 0) {
    Payloads::State& state = payloads.current();
    return {&state.counter, is_timeline_ ? value : ++state.signal_count};
  }
  void add_signal(cmdbuf::Submission& submission, uint64_t value = 0) {
    submission.signals.push_back(next_signal(value));
  }
  void add_wait(cmdbuf::Submission& submission, uint64_t value = 0) {
    Payloads::State& state = payloads.current();
    submission.waits.push_back({&state.counter, is_timeline_ ? value : ++state.wait_count});
    if (std::shared_ptr<const void> temporary = payloads.drop_temporary())
      submission.kept.push_back(std::move(temporary));
  }

  [[nodiscard]] const cmdbuf::Counter& counter() { return payloads.current().counter; }

  Payloads payloads;

 private:
  bool is_timeline_;
};
TUFF_DEFINE_HANDLE(Semaphore);

}  // namespace tuff::icd

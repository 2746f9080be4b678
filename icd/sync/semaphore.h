// A VkSemaphore. A binary one is a timeline too: its nth wait is for its nth signal, so each call of `next_wait` or
// `next_signal` must be followed by that wait or signal.
#pragma once

#include "cmdbuf/execute/sync_domain.h"
#include "icd/handle.h"

namespace tuff::icd {

class Semaphore : public Object {
 public:
  using Handle = VkSemaphore;

  Semaphore(bool is_timeline, uint64_t initial_value)
      : is_timeline_(is_timeline), counter_{is_timeline ? initial_value : 0} {}

  // A binary semaphore ignores the value.
  cmdbuf::SyncPoint next_wait(uint64_t value = 0) { return {&counter_, is_timeline_ ? value : ++wait_count_}; }
  cmdbuf::SyncPoint next_signal(uint64_t value = 0) { return {&counter_, is_timeline_ ? value : ++signal_count_}; }

  [[nodiscard]] const cmdbuf::Counter& counter() const { return counter_; }

 private:
  bool is_timeline_;
  cmdbuf::Counter counter_;
  std::atomic<uint64_t> wait_count_ = 0;
  std::atomic<uint64_t> signal_count_ = 0;
};
TUFF_DEFINE_HANDLE(Semaphore);

}  // namespace tuff::icd

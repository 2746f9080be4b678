// In a virtual machine the system often queues a woken thread behind the one that woke it, for many milliseconds, while
// other CPUs are idle. So a thread that is to work beside its waker is kept from that CPU until it runs. Only the
// driver's own threads are steered.
#pragma once

#include <sched.h>

#include <optional>

#include "base/platform/thread.h"

namespace tuff::base {

// For one thread that waits. All of this is called under one lock.
class Steering {
 public:
  // The thread may be null. It looks for work for a moment, on the caller's CPU, or it sleeps.
  void note_looking(const Thread* thread) { waiting_ = {thread, sched_getcpu()}; }
  void note_sleeping(const Thread* thread) { waiting_ = {thread, any_cpu}; }

  void keep_from_this_cpu();
  // The thread calls this when it runs again.
  void end();

 private:
  static constexpr int any_cpu = -1;
  struct Waiting {
    const Thread* thread = nullptr;
    int cpu = any_cpu;
  };

  Waiting waiting_;
  std::optional<cpu_set_t> own_cpus_;
};

}  // namespace tuff::base

// Loses the device when a queue's shaders run for TUFF_TIMEOUT with no call returning. What counts is the time that a
// shader has had a CPU, scaled to an ordinary one's speed, so a loaded, paused or emulated host does not trip it. Its
// thread starts with the first submission, and sleeps while the queues do.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <optional>

#include "base/platform/thread.h"
#include "cmdbuf/execute/sync_domain.h"
#include "compute/shader_calls.h"

namespace tuff::cmdbuf {

class Watchdog {
 public:
  Watchdog(SyncDomain& domain, uint32_t timeout_ms) : domain_(domain), timeout_(timeout_ms) {}
  ~Watchdog();

  // One queue is watched for as long as this lives, which must end before the queue signals its work as done.
  class Watch {
   public:
    Watch(Watchdog& watchdog, std::function<compute::Progress()> progress);
    ~Watch();
    Watch(const Watch&) = delete;
    Watch& operator=(const Watch&) = delete;

   private:
    friend Watchdog;
    Watchdog& watchdog_;
    std::function<compute::Progress()> progress_;
    uint64_t finished_calls_ = UINT64_MAX;
    std::chrono::nanoseconds cpu_time_{0};  // Of the thread that runs a shader, at the last look.
    std::chrono::nanoseconds stalled_for_{0};
  };

 private:
  void run();
  void look(Watch& watch, std::chrono::milliseconds tick);

  SyncDomain& domain_;
  std::chrono::milliseconds timeout_;
  std::optional<double> cpu_slowness_;
  std::mutex mutex_;
  std::condition_variable woken_;
  std::vector<Watch*> watches_;
  bool was_used_ = false;
  bool is_asleep_ = false;
  bool stopping_ = false;
  std::unique_ptr<base::Thread> thread_;
};

}  // namespace tuff::cmdbuf

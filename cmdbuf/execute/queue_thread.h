// Runs submissions in order on a thread of its own, which starts with the first of them. `submit` never waits, so a
// submission may wait for a signal that has yet to be submitted.
#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <vector>

#include "base/platform/thread.h"
#include "cmdbuf/execute/device_parts.h"
#include "cmdbuf/execute/watchdog.h"

namespace tuff::cmdbuf {

struct CommandList;

// Its parts happen in this order. What they point to must live until the signals are set.
struct Submission {
  std::vector<SyncPoint> waits;
  std::vector<const CommandList*> lists;
  std::function<void()> callback;  // May be empty. If it throws, the device is lost.
  std::vector<SyncPoint> signals;
  std::shared_ptr<void> note;                     // For the queue's watcher.
  std::vector<std::shared_ptr<const void>> kept;  // What those point to, where nothing else may own it.
};

class QueueThread {
 public:
  QueueThread(const DeviceParts& device, Watchdog& watchdog);
  ~QueueThread();  // Loses the device if work is still pending, since that work might wait for ever.

  // Both give VK_ERROR_DEVICE_LOST once the device is lost.
  VkResult submit(Submission submission);
  VkResult wait_idle();

 private:
  void run();
  bool take(Submission& submission);

  DeviceParts device_;
  SyncDomain& domain_;
  Watchdog& watchdog_;
  base::Linger linger_;

  std::mutex mutex_;
  std::condition_variable has_work_;
  std::deque<Submission> pending_;
  std::atomic<uint64_t> submitted_count_ = 0;
  uint64_t taken_count_ = 0;
  bool stopping_ = false;
  Counter finished_;
  std::unique_ptr<base::Thread> thread_;
};

}  // namespace tuff::cmdbuf

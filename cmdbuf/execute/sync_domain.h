// Everything that one device's queues and the host wait for. Fences, semaphores, events and query results all change
// under one lock, so a wait may name any mix of them, and losing the device ends every wait.
#pragma once

#include <vulkan/vulkan_core.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/jobs/linger.h"
#include "base/platform/files.h"

namespace tuff::cmdbuf {

inline constexpr uint64_t wait_forever = UINT64_MAX;

// The payload of a fence, a semaphore or an event. It changes under its domain's lock, unless it is
// shared with another device.
struct Counter {
  std::atomic<uint64_t> value = 0;
};

// A value for a counter to reach.
struct SyncPoint {
  Counter* counter = nullptr;
  uint64_t value = 0;
  VkPipelineStageFlags2 stages = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT;  // Only a watcher cares.
};

class SyncDomain {
 public:
  // `cancelled`, which shaders poll, is set when the device is lost.
  explicit SyncDomain(std::atomic<uint32_t>* cancelled = nullptr) : cancelled_(cancelled) {}

  // While one lives, its thread may touch the application's memory. A program frees that as soon as it learns of a
  // loss, so other threads learn of it only once all of these have gone.
  class Executing {
   public:
    explicit Executing(SyncDomain& domain);
    ~Executing();
    Executing(const Executing&) = delete;
    Executing& operator=(const Executing&) = delete;

   private:
    SyncDomain& domain_;
  };

  // Runs `look` under the lock, so no submission ends meanwhile.
  template <class Look>
  auto inspect(const Look& look) {
    const std::lock_guard lock(mutex_);
    return look();
  }
  // Runs `change` under the lock, then lets every waiter look again.
  template <class Change>
  void update(const Change& change) {
    {
      const std::lock_guard lock(mutex_);
      change();
      ++change_count_;
    }
    changed_.notify_all();
  }

  // Gives VK_SUCCESS once `is_ready`, which runs under the lock, holds; else VK_TIMEOUT or VK_ERROR_DEVICE_LOST.
  template <class IsReady>
  VkResult wait(uint64_t timeout_ns, const IsReady& is_ready) {
    const auto is_over = [&] {
      if (!files_.empty()) look_at_files();
      return lost_ || is_ready();
    };
    std::unique_lock lock(mutex_);
    bool over = is_over();
    const auto sleep = [&] {
      const auto end =
          std::chrono::steady_clock::now() + std::chrono::nanoseconds(std::min(timeout_ns, longest_timeout_ns));
      for (over = is_over(); !over && sleep_until(end, lock);) over = is_over();
    };
    if (!over && timeout_ns >= shortest_lingering_ns) {
      const uint64_t seen = change_count_;
      lock.unlock();
      own_linger().wait([&] { return change_count_ != seen; },
                        [&] {
                          lock.lock();
                          sleep();
                        });
    } else if (!over && timeout_ns != 0) {
      sleep();
    }
    if (lost_) return settle(lock);
    return over ? VK_SUCCESS : VK_TIMEOUT;
  }

  // Runs `work` when no queue is in the middle of a submission, and keeps them from starting one.
  template <class Work>
  void while_idle(const Work& work) {
    std::unique_lock lock(mutex_);
    ++idle_waiters_;
    changed_.wait(lock, [&] { return executing_count_ == 0; });
    --idle_waiters_;
    changed_.notify_all();
    work();
  }

  // Nothing wakes a waiter when another device changes a counter, so while the result lives they look at intervals.
  std::shared_ptr<void> expect_foreign_changes();
  // The counter becomes 1 once the sync file is signalled.
  void follow_file(base::File file, std::weak_ptr<Counter> counter);

  void set(const SyncPoint& point);
  [[nodiscard]] uint64_t read(const Counter& counter);

  // VK_SUCCESS, unless the device is lost.
  VkResult status() {
    return lost_ ? wait(0, [] { return true; }) : VK_SUCCESS;
  }

  // Loses the device for good. The first reason is reported, and kept.
  void lose(const char* reason);
  [[nodiscard]] bool lost() const { return lost_; }
  [[nodiscard]] std::string loss_reason();

 private:
  // Over a century. A longer timeout would overflow the clock.
  static constexpr uint64_t longest_timeout_ns = uint64_t{1} << 62;
  static constexpr uint64_t shortest_lingering_ns = 1'000'000;

  static base::Linger& own_linger();
  VkResult settle(std::unique_lock<std::mutex>& lock);
  // False if that time has come already. It may return early.
  bool sleep_until(std::chrono::steady_clock::time_point end, std::unique_lock<std::mutex>& lock);
  void look_at_files();

  std::atomic<uint32_t>* cancelled_;
  uint32_t executing_count_ = 0;
  uint32_t idle_waiters_ = 0;
  std::shared_ptr<void> foreign_changes_ = std::make_shared<char>();  // Only its count of owners matters.
  std::vector<std::pair<base::File, std::weak_ptr<Counter>>> files_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> lost_ = false;
  std::atomic<uint64_t> change_count_ = 0;
  std::string loss_reason_;
};

}  // namespace tuff::cmdbuf

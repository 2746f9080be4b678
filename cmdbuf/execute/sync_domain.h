// Everything that one device's queues and the host wait for. Fences, semaphores, events and query results all change
// under one lock, so a wait may name any mix of them, and losing the device ends every wait.
#pragma once

#include <vulkan/vulkan_core.h>

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>

#include "base/jobs/linger.h"

namespace tuff::cmdbuf {

inline constexpr uint64_t wait_forever = UINT64_MAX;

// The payload of a fence, a semaphore or an event. Its domain's lock guards it.
struct Counter {
  uint64_t value = 0;
};

// A value for a counter to reach.
struct SyncPoint {
  Counter* counter = nullptr;
  uint64_t value = 0;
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
    const auto is_over = [&] { return lost_ || is_ready(); };
    std::unique_lock lock(mutex_);
    bool over = is_over();
    const auto sleep = [&] {
      if (timeout_ns >= longest_timeout_ns) changed_.wait(lock, is_over);
      over = timeout_ns >= longest_timeout_ns || changed_.wait_for(lock, std::chrono::nanoseconds(timeout_ns), is_over);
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

  std::atomic<uint32_t>* cancelled_;
  uint32_t executing_count_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::atomic<bool> lost_ = false;
  std::atomic<uint64_t> change_count_ = 0;
  std::string loss_reason_;
};

}  // namespace tuff::cmdbuf

// The device's threads. Tasks go to a oneTBB arena of the pool's own, which shares them out by work stealing. Tuff
// starts the threads and puts them to sleep itself: docs/architecture.md gives the reasons.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

namespace tuff::base {

class ThreadPool {
 public:
  // A pool's thread is always the same `worker`, from 1 up. Worker 0 is whoever asked for the work.
  using Task = std::function<void(uint32_t worker)>;

  // The count includes worker 0. The others start when they are first needed.
  explicit ThreadPool(uint32_t thread_count) : ThreadPool(thread_count, thread_count) {}
  ThreadPool(uint32_t thread_count, uint32_t cpu_count);
  ~ThreadPool();  // Runs the tasks that are left.

  [[nodiscard]] uint32_t thread_count() const { return thread_count_; }
  // How many of them can run at once. Work is cut for so many.
  [[nodiscard]] uint32_t cpu_count() const { return cpu_count_; }
  // Among how many threads it pays to share this much work: at least one. Zero stands for an unknown amount.
  [[nodiscard]] uint32_t threads_worth(uint64_t work_ns) const;

  // Wakes one thread at most. False if no thread will run the task. It must not throw.
  bool post(Task task) noexcept;

  // Calls `work(item, worker)` for each item below `count`, starting them in ascending order, and returns when all are
  // done. Within one call no two threads share a `worker`. Any thread may call this; a single item runs on the caller
  // and wakes no one. An exception from `work` reaches the caller.
  void for_each(size_t count, const std::function<void(size_t item, uint32_t worker)>& work);

 private:
  class Threads;
  uint32_t thread_count_;
  uint32_t cpu_count_;
  std::unique_ptr<Threads> threads_;
};

}  // namespace tuff::base

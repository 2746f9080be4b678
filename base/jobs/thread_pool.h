// The device's threads. Tuff starts them itself and lends them to a oneTBB arena of its own, so that the count is
// exact on any machine and the host's use of oneTBB is left alone.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>

namespace tuff::base {

class ThreadPool {
 public:
  // The count includes the thread that calls for_each. The others start when they are first needed.
  explicit ThreadPool(uint32_t thread_count);
  ~ThreadPool();

  [[nodiscard]] uint32_t thread_count() const { return thread_count_; }

  // Calls `work(item, worker)` for each item below `count`, starting them in ascending order, and returns when all are
  // done. Within one call no two threads share a `worker`, which is below thread_count(). Any thread may call this; a
  // single item runs on the caller and wakes no one. An exception from `work` reaches the caller.
  template <class Work>
  void for_each(size_t count, const Work& work) {
    run(count, &work,
        [](const void* context, size_t item, uint32_t worker) { (*static_cast<const Work*>(context))(item, worker); });
  }

 private:
  using WorkFunction = void (*)(const void* context, size_t item, uint32_t worker);
  void run(size_t count, const void* context, WorkFunction work);

  struct Workers;
  uint32_t thread_count_;
  std::unique_ptr<Workers> workers_;
};

}  // namespace tuff::base

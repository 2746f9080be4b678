#include "base/thread_pool.h"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <future>
#include <mutex>
#include <optional>
#include <tuple>

#include "base/exit_gate.h"
#include "base/float_mode.h"
#include "base/thread.h"
#include "base/trace.h"

namespace tuff::base {
namespace {

// Arena slots for queues and application threads that call in at once. A further caller waits for one.
constexpr uint32_t caller_slots = 16;

// A thread that waits on a task group runs other tasks meanwhile and sleeps when there are none. The group here
// finishes only when its one task, which never runs, is dropped.
class PoolThread {
 public:
  explicit PoolThread(tbb::task_arena& arena) {
    arena.execute([&] { keep_waiting_ = group_.defer([] {}); });
    thread_.emplace("tuff-worker", [this, &arena] {
      ExitPass pass;
      if (!pass) return;
      arena.execute([&] {
        pass.give_back();
        group_.wait();
      });
    });
  }
  ~PoolThread() { keep_waiting_ = tbb::task_handle(); }

 private:
  tbb::task_group group_;
  tbb::task_handle keep_waiting_;
  std::optional<Thread> thread_;
};

}  // namespace

struct ThreadPool::Workers {
  std::once_flag started;
  std::atomic<bool> was_called = false;
  tbb::task_arena arena;
  std::deque<PoolThread> threads;
};

ThreadPool::ThreadPool(uint32_t thread_count) : thread_count_(thread_count), workers_(std::make_unique<Workers>()) {}

ThreadPool::~ThreadPool() {
  const ExitPass pass;
  if (!pass) std::ignore = workers_.release();  // oneTBB is gone, and the process is about to be.
  workers_.reset();
}

void ThreadPool::run(size_t count, const void* context, WorkFunction work) {
  const TraceSpan span(count > 1 ? "shared between threads" : "on one thread", count > 1 ? "parallel" : "driver");
  std::atomic<size_t> next = 0;
  const auto take_items = [&](uint32_t worker) {
    const ScopedFloatMode float_mode;
    for (size_t item = next++; item < count; item = next++) work(context, item, worker);
  };
  const auto worker_count = static_cast<uint32_t>(std::min<size_t>(count, thread_count_));
  if (worker_count <= 1) {
    take_items(0);
    return;
  }

  const auto run_workers_from = [&](uint32_t first) {
    // Entering an arena reads oneTBB's static objects. Working in one does not.
    ExitPass pass;
    if (!pass) return take_items(first);
    std::call_once(workers_->started, [&] {
      // With every slot reserved, oneTBB starts no thread of its own.
      const uint32_t slots = thread_count_ - 1 + caller_slots;
      workers_->arena.initialize(static_cast<int>(slots), slots);
      while (workers_->threads.size() + 1 < thread_count_) workers_->threads.emplace_back(workers_->arena);
    });
    workers_->arena.execute([&] {
      pass.give_back();
      // Isolation keeps a waiting caller from picking up another queue's work.
      tbb::this_task_arena::isolate([&] {
        tbb::task_group group;
        for (uint32_t worker = first + 1; worker < worker_count; ++worker)
          group.run([&, worker] { take_items(worker); });
        group.run_and_wait([&] { take_items(first); });
      });
    });
  };
  if (workers_->was_called.exchange(true)) return run_workers_from(0);

  // Starting oneTBB takes a millisecond, in which the first caller gets on with the work.
  std::packaged_task<void()> others([&] { run_workers_from(1); });
  const Thread starter("tuff-starter", [&] { others(); });
  take_items(0);
  others.get_future().get();
}

}  // namespace tuff::base

#include "base/jobs/thread_pool.h"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <future>
#include <mutex>
#include <optional>
#include <tuple>

#include "base/cpu/float_mode.h"
#include "base/diagnostics/trace.h"
#include "base/platform/exit_gate.h"
#include "base/platform/sanitizers.h"
#include "base/platform/thread.h"

namespace tuff::base {
namespace {

// Arena slots for queues and application threads that call in at once. A further caller waits for one.
constexpr uint32_t caller_slots = 16;

// Starting oneTBB takes as long as starting this many threads. A process that draws one small frame never needs it.
constexpr uint32_t jobs_before_arena = 8;

// Each thread starts the next before it sets to work, so that none starts once the work has run out.
template <class TakeItems, class NeedsWorker>
void run_on_new_threads(uint32_t worker, const TakeItems& take_items, const NeedsWorker& needs_worker) {
  if (!needs_worker(worker + 1)) return take_items(worker);
  std::packaged_task<void()> others([&] { run_on_new_threads(worker + 1, take_items, needs_worker); });
  const Thread helper("tuff-helper", [&] { others(); });
  take_items(worker);
  others.get_future().get();
}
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
  std::atomic<uint64_t> job_count = 0;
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

  if (workers_->job_count++ < jobs_before_arena)
    return run_on_new_threads(0, take_items, [&](uint32_t worker) { return worker < worker_count && next < count; });

  // Entering an arena reads oneTBB's static objects. Working in one does not.
  ExitPass pass;
  if (!pass) return take_items(0);
  std::call_once(workers_->started, [&] {
    // With every slot reserved, oneTBB starts no thread of its own.
    const uint32_t slots = thread_count_ - 1 + caller_slots;
    workers_->arena.initialize(static_cast<int>(slots), slots);
    while (workers_->threads.size() + 1 < thread_count_) workers_->threads.emplace_back(workers_->arena);
  });
  // ThreadSanitizer does not see into oneTBB.
  const auto take_noted_items = [&](uint32_t worker) {
    note_acquire(&count);
    take_items(worker);
    note_release(&next);
  };
  note_release(&count);
  workers_->arena.execute([&] {
    pass.give_back();
    // Isolation keeps a waiting caller from picking up another queue's work.
    tbb::this_task_arena::isolate([&] {
      tbb::task_group group;
      for (uint32_t worker = 1; worker < worker_count; ++worker) {
        // A task lies in oneTBB's memory, and holds all that is read before the acquire.
        const UnwatchedAccesses unwatched(UnwatchedAccesses::Builds::all);
        group.run([take_noted_items, worker] { take_noted_items(worker); });
      }
      group.run_and_wait([&] { take_items(0); });
    });
  });
  note_acquire(&next);
}

}  // namespace tuff::base

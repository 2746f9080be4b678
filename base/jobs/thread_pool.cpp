#include "base/jobs/thread_pool.h"

#include <oneapi/tbb/task_arena.h>
#include <oneapi/tbb/task_group.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>
#include <system_error>
#include <tuple>
#include <utility>
#include <vector>

#include "base/jobs/job_graph.h"
#include "base/jobs/linger.h"
#include "base/platform/exit_gate.h"
#include "base/platform/sanitizers.h"
#include "base/platform/steering.h"
#include "base/platform/thread.h"

namespace tuff::base {
namespace {

// Arena slots for queues and application threads that post at once. A further one waits for a slot.
constexpr uint32_t caller_slots = 16;

// Starting oneTBB takes milliseconds, which a process that draws one small frame is spared: this many tasks for each
// thread go straight to one that is idle.
constexpr uint32_t tasks_before_arena = 8;

struct Worker {
  uint32_t index = 0;
  std::atomic<bool> is_called = false;
  ThreadPool::Task own_task;  // If there is none, it is called for one of the arena's.

  Steering steering;
  std::condition_variable woken;
  tbb::task_handle keep_looking;
  // For as long as oneTBB's own code runs. It passes the memory of tasks between threads, by atomics that are not seen.
  std::optional<UnwatchedAccesses> in_library;
  std::optional<Thread> thread;
};

thread_local Worker* this_worker = nullptr;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

}  // namespace

// A thread enters the arena only when there is a task for it, and leaves after one, so none spins there.
class ThreadPool::Threads {
 public:
  Threads(uint32_t most, uint32_t cpu_count) : most_(most), cpu_count_(cpu_count) {}

  ~Threads() {
    {
      const std::lock_guard lock(mutex_);
      is_stopping_ = true;
      for (Worker* worker : idle_) worker->woken.notify_one();
    }
    for (const std::unique_ptr<Worker>& worker : workers_) worker->thread.reset();
  }

  bool post(Task task) {
    std::unique_lock lock(mutex_);
    if (idle_.empty() && workers_.size() < most_) add_worker();
    if (workers_.empty()) return false;
    if (!idle_.empty() && !arena_ && direct_count_++ < tasks_before_arena * most_) {
      idle_.back()->own_task = std::move(task);
    } else if (!spawn(std::move(task), lock)) {
      return false;
    }
    if (idle_.empty()) {
      ++unclaimed_count_;
      return true;
    }
    // The one that was last at work has the warmest caches, and may still be awake.
    Worker& worker = *idle_.back();
    idle_.pop_back();
    worker.steering.keep_from_this_cpu();
    worker.is_called = true;
    lock.unlock();
    worker.woken.notify_one();
    return true;
  }

 private:
  struct Arena {
    // With every slot reserved, oneTBB starts no thread of its own.
    explicit Arena(uint32_t slots) : threads(static_cast<int>(slots), slots) { threads.initialize(); }

    tbb::task_arena threads;
    tbb::task_group tasks;
  };

  void add_worker() {
    workers_.reserve(most_);
    idle_.reserve(most_);
    auto worker = std::make_unique<Worker>();
    worker->index = static_cast<uint32_t>(workers_.size() + 1);
    try {
      worker->thread.emplace("tuff-worker", [this, &own = *worker] { serve(own); });
    } catch (const std::system_error&) {
      most_ = static_cast<uint32_t>(workers_.size());  // The system allows no more, and the work gets done without.
      return;
    }
    worker->steering.note_sleeping(&*worker->thread);
    idle_.push_back(worker.get());
    workers_.push_back(std::move(worker));
  }

  bool spawn(Task task, std::unique_lock<std::mutex>& lock) {
    // Entering an arena reads oneTBB's static objects. Working in one does not.
    const ExitPass pass;
    if (!pass) return false;
    if (!arena_) arena_.emplace(most_ + caller_slots);
    lock.unlock();
    // ThreadSanitizer does not see into oneTBB, in whose memory the task lies.
    auto held = std::make_unique<Task>(std::move(task));
    note_release(held.get());
    arena_->threads.execute([&] {
      const UnwatchedAccesses unwatched(UnwatchedAccesses::Builds::all);
      arena_->tasks.run([pointer = held.get()] { run_posted(pointer); });
    });
    std::ignore = held.release();
    lock.lock();
    return true;
  }

  static void run_posted(Task* pointer) {
    Worker& worker = *this_worker;
    worker.keep_looking = tbb::task_handle();
    worker.in_library.reset();
    note_acquire(pointer);
    (*std::unique_ptr<Task>(pointer))(worker.index);
    worker.in_library.emplace(UnwatchedAccesses::Builds::all);
  }

  // A thread that waits for a group runs other tasks meanwhile. This group ends when its task, which never runs, is
  // dropped.
  void run_one_posted(Worker& worker) {
    ExitPass pass;
    if (!pass) return;
    worker.in_library.emplace(UnwatchedAccesses::Builds::all);
    arena_->threads.execute([&] {
      tbb::task_group until_one_has_run;
      worker.keep_looking = until_one_has_run.defer([] {});
      pass.give_back();
      until_one_has_run.wait();
    });
    worker.in_library.reset();
  }

  void serve(Worker& worker) {
    this_worker = &worker;
    Linger linger;
    for (std::unique_lock lock(mutex_);;) {
      if (!worker.is_called) {
        worker.steering.note_looking(Thread::current());
        lock.unlock();
        linger.wait([&] { return worker.is_called || worker.index >= cpu_count_; },
                    [&] {
                      lock.lock();
                      worker.steering.note_sleeping(Thread::current());
                      worker.woken.wait(lock, [&] { return worker.is_called || is_stopping_; });
                    });
        if (!worker.is_called) return;
      }
      Task task = std::exchange(worker.own_task, nullptr);
      worker.steering.end();
      lock.unlock();
      task ? task(worker.index) : run_one_posted(worker);
      task = nullptr;
      lock.lock();
      worker.is_called = unclaimed_count_ != 0;
      if (worker.is_called) {
        --unclaimed_count_;
      } else {
        idle_.push_back(&worker);
      }
    }
  }

  uint32_t most_;
  const uint32_t cpu_count_;  // Only the threads that have one linger.
  std::mutex mutex_;
  std::optional<Arena> arena_;
  std::vector<std::unique_ptr<Worker>> workers_;
  std::vector<Worker*> idle_;
  uint32_t unclaimed_count_ = 0;  // Tasks in the arena for which no thread has been called.
  uint32_t direct_count_ = 0;
  bool is_stopping_ = false;
};

ThreadPool::ThreadPool(uint32_t thread_count, uint32_t cpu_count)
    : thread_count_(thread_count),
      cpu_count_(std::min(cpu_count, thread_count)),
      threads_(std::make_unique<Threads>(thread_count - 1, cpu_count)) {}

ThreadPool::~ThreadPool() {
  const ExitPass pass;
  if (!pass) std::ignore = threads_.release();  // oneTBB is gone, and the process is about to be.
  threads_.reset();
}

uint32_t ThreadPool::threads_worth(uint64_t work_ns) const {
  // A thread costs a few microseconds to wake. One that has no CPU of its own also costs the others their caches.
  constexpr uint64_t least_share_ns = 15'000;
  constexpr uint64_t least_crowded_share_ns = 10'000'000;
  if (work_ns == 0) return cpu_count_;
  const uint64_t count =
      std::max(std::min<uint64_t>(work_ns / least_share_ns, cpu_count_), work_ns / least_crowded_share_ns);
  return static_cast<uint32_t>(std::clamp<uint64_t>(count, 1, thread_count_));
}

bool ThreadPool::post(Task task) noexcept {
  try {
    return threads_->post(std::move(task));
  } catch (const std::exception&) {
    return false;
  }
}

void ThreadPool::for_each(size_t count, const std::function<void(size_t, uint32_t)>& work) {
  JobGraph jobs(*this);
  jobs.add(make_loop("shared work", count, work));
  jobs.wait_for_all();
}

}  // namespace tuff::base

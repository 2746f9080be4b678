#include "cmdbuf/execute/queue_thread.h"

#include <algorithm>

#include "base/diagnostics/trace.h"
#include "cmdbuf/execute/executor.h"
#include "cmdbuf/execute/queue_watcher.h"

namespace tuff::cmdbuf {

QueueThread::QueueThread(const DeviceParts& device, Watchdog& watchdog)
    : device_(device), domain_(device.domain), watchdog_(watchdog) {}

QueueThread::~QueueThread() {
  if (domain_.read(finished_) != submitted_count_) domain_.lose("a queue was destroyed before its work had ended");
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  has_work_.notify_one();
  thread_.reset();
}

VkResult QueueThread::submit(Submission submission) {
  {
    const std::lock_guard lock(mutex_);
    if (domain_.lost()) return VK_ERROR_DEVICE_LOST;
    if (!thread_) thread_ = std::make_unique<base::Thread>("tuff-queue", [this] { run(); });
    if (device_.watcher != nullptr) device_.watcher->submitted(submission);
    pending_.push_back(std::move(submission));
    ++submitted_count_;
  }
  has_work_.notify_one();
  return VK_SUCCESS;
}

VkResult QueueThread::wait_idle() {
  const uint64_t count = submitted_count_;
  return domain_.wait(wait_forever, [&] { return finished_.value >= count; });
}

bool QueueThread::take(Submission& submission) {
  std::unique_lock lock(mutex_, std::defer_lock);
  linger_.wait([&] { return submitted_count_ != taken_count_; },
               [&] {
                 lock.lock();
                 has_work_.wait(lock, [&] { return stopping_ || !pending_.empty(); });
               });
  ++taken_count_;
  if (stopping_) return false;
  submission = std::move(pending_.front());
  pending_.pop_front();
  return true;
}

void QueueThread::run() {
  try {
    Executor executor(device_);
    Submission submission;
    const auto may_start = [&] {
      return std::ranges::all_of(submission.waits, [](SyncPoint wait) { return wait.counter->value >= wait.value; });
    };
    while (take(submission) && domain_.wait(wait_forever, may_start) == VK_SUCCESS) {
      {
        const SyncDomain::Executing executing(domain_);
        const Watchdog::Watch watch(watchdog_, [&executor] { return executor.progress(); });
        const base::TraceSpan span("submission");
        if (device_.watcher != nullptr) device_.watcher->begin(submission);
        executor.execute(submission.lists);
        if (device_.watcher != nullptr) device_.watcher->end(submission);
        if (submission.callback && !domain_.lost()) submission.callback();
        submission.callback = nullptr;
      }
      base::flush_trace();
      if (domain_.lost()) break;

      // All at once, because whoever sees one signal may destroy what holds the others.
      domain_.update([&] {
        for (const SyncPoint& signal : submission.signals) {
          signal.counter->value = std::max(signal.counter->value.load(), signal.value);
        }
        ++finished_.value;
      });
      submission.kept.clear();
    }
  } catch (const std::exception& error) {
    domain_.lose(error.what());
  }

  // A callback that will never run may hold something that another thread waits for.
  const std::lock_guard lock(mutex_);
  pending_.clear();
}

}  // namespace tuff::cmdbuf

#include "base/jobs/job_graph.h"

#include <algorithm>
#include <utility>

#include "base/cpu/float_mode.h"
#include "base/diagnostics/trace.h"
#include "base/values/integer_math.h"

namespace tuff::base {
namespace {

// Each new job is compared with all of these.
constexpr uint32_t most_unfinished_jobs = 64;
constexpr size_t most_traced_jobs = 256;
constexpr size_t pace_count = 1021;

// Less than this is done sooner than another thread can be there.
constexpr uint64_t small_work_ns = 25'000;
// Runs of even items: long enough to hide their set-up, and short enough that no one waits long for the last.
constexpr uint64_t shortest_run_ns = 8'000;
constexpr uint64_t longest_run_ns = 200'000;
// Each of them calls more, so that no thread spends long on waking others.
constexpr uint32_t most_calls_at_once = 4;

uint64_t time_for(uint64_t count, uint64_t item_ns) {
  uint64_t product = 0;
  return __builtin_mul_overflow(count, item_ns, &product) ? UINT64_MAX : product;
}

}  // namespace

template <class Step>
void JobGraph::guarded(const Step& step) noexcept {
  if (has_failed_) return;
  try {
    step();
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!has_failed_.exchange(true)) failure_ = std::current_exception();
  }
}

void JobGraph::rethrow_failure() {
  if (!has_failed_) return;
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
}

// ---- Adding ----

void JobGraph::add(const SharedJob& job, std::span<const SharedJob> after) {
  make_room();
  const JobTrace::OwnerStep step(trace_);
  if (job->kind_ != 0 && paces_.empty() && needs_footprints()) {
    const std::lock_guard lock(mutex_);
    paces_.resize(pace_count);
  }
  job->graph_ = this;
  link(job, after);
  window_.push_back(job);
  {
    const std::lock_guard lock(mutex_);
    ++unfinished_count_;
    if (--job->blocker_count_ != 0) return;
  }
  make_ready(*job);
  if (!job->is_small_) return call_for_help(job, job->expected_item_ns_);
  job->has_owners_hand_ = true;
  work_from(job, claim(*job, job->expected_item_ns_), 0);
}

SharedJob JobGraph::after_all(const char* name, std::function<void()> step) {
  SharedJob job = make_loop(name, 1, [step = std::move(step)](uint64_t, uint32_t) { step(); });
  job->follows_all = true;
  add(job);
  return job;
}

// A trace keeps jobs that are done, so that it shows every dependency however quickly they ran.
void JobGraph::make_room() {
  const auto is_done = [](const SharedJob& job) { return job->is_done(); };
  if (unfinished_count_ >= most_unfinished_jobs) {
    if (const auto oldest = std::ranges::find_if_not(window_, is_done); oldest != window_.end())
      wait(SharedJob(*oldest));
  }
  if (!is_tracing()) {
    std::erase_if(window_, is_done);
  } else if (window_.size() >= most_traced_jobs) {
    wait(SharedJob(window_.front()));
    window_.pop_front();
  }
}

void JobGraph::link(const SharedJob& job, std::span<const SharedJob> after) {
  std::vector<uint64_t> numbers;
  for (const SharedJob& earlier : window_) {
    if (!job->follows_all && !keeps_jobs_in_turn_ && std::ranges::find(after, earlier) == after.end() &&
        !job->footprint.conflicts_with(earlier->footprint))
      continue;
    if (is_tracing()) numbers.push_back(earlier->number_);
    const std::lock_guard lock(mutex_);
    if (earlier->is_done()) continue;
    earlier->successors_.push_back(job);
    ++job->blocker_count_;
  }
  if (!is_tracing()) return;
  job->label_ = trace_.label();
  job->number_ = trace_.note_added(job->name, numbers);
}

void JobGraph::make_ready(Job& job) noexcept {
  guarded([&] {
    const ScopedFloatMode float_mode;
    const JobTrace::Span span(job.name, job.label_, job.number_, JobTrace::Step::prepare);
    job.items_ = job.prepare();
  });
  if (job.items_.count == 0) {
    job.items_.count = 1;  // So that someone completes it.
    job.give_up();
  }
  if (thread_count() == 1) job.items_.run_length = job.items_.count;
  job.unfinished_count_ = job.items_.count;
  if (job.kind_ != 0 && needs_footprints()) {
    const std::lock_guard lock(mutex_);
    const Pace& pace = paces_[job.kind_ % pace_count];
    job.expected_item_ns_ = pace.kind == job.kind_ ? pace.item_ns : 0;
  }
  job.is_small_ = is_small(job);
  if (!job.is_small_) job.crew_size_ = pool_.threads_worth(time_for(job.items_.count, job.expected_item_ns_));
  job.is_ready_ = true;
}

bool JobGraph::is_small(const Job& job) const {
  if (thread_count() == 1) return true;
  if (job.expected_item_ns_ == 0) return job.items_.count <= std::max<uint64_t>(job.items_.run_length, 1);
  return time_for(job.items_.count, job.expected_item_ns_) < small_work_ns;
}

// ---- Working ----

JobGraph::Run JobGraph::claim(Job& job, uint64_t item_ns) {
  const Items& items = job.items_;
  const uint64_t crew = job.crew_size_;
  for (uint64_t first = job.next_item_;;) {
    const uint64_t left = items.count - first;
    if (left == 0) return {};
    uint64_t count = 1;
    if (job.has_given_up_) {
      count = left;
    } else if (items.run_length != 0) {
      const bool is_cut = crew > 1 && (first < items.heavy_count || left <= crew * items.run_length);
      count = is_cut ? 1 : items.run_length - first % items.run_length;
    } else if (item_ns != 0) {
      const uint64_t share_ns = time_for(left, item_ns) / (2 * crew);
      count = (crew == 1 ? small_work_ns : std::clamp(share_ns, shortest_run_ns, longest_run_ns)) / item_ns;
    }
    count = std::clamp<uint64_t>(count, 1, left);
    if (job.next_item_.compare_exchange_weak(first, first + count)) return {first, count};
  }
}

// A task that comes too late finds no item, and the graph may be gone by then.
void JobGraph::help(const SharedJob& job, uint32_t worker) noexcept {
  --job->awaited_hands_;
  const Run run = claim(*job, job->expected_item_ns_);
  if (run.count == 0) return;
  JobGraph& graph = *job->graph_;
  ++graph.visitor_count_;
  graph.work_from(job, run, worker);
  --graph.visitor_count_;
}

// Goes on to the jobs that this one lets start: all the small ones, and one other, whose input is in this CPU's caches.
void JobGraph::work_from(SharedJob job, Run run, uint32_t worker) noexcept {
  const ScopedFloatMode float_mode;
  SharedJob small_jobs;
  SharedJob large_job;
  for (;;) {
    for (SharedJob& next : run.count != 0 && work_on(job, run, worker) ? complete(*job) : std::vector<SharedJob>()) {
      make_ready(*next);
      const bool is_own = next->is_small_ || (!large_job && (worker != 0 || !wait_is_over()));
      if (is_own) lend_hand(*next, worker);
      call_for_help(next, next->expected_item_ns_);
      if (!is_own) continue;
      SharedJob& list = next->is_small_ ? small_jobs : large_job;
      next->next_on_thread_ = std::move(list);
      list = std::move(next);
    }
    SharedJob& list = small_jobs ? small_jobs : large_job;
    if (!list) return;
    job = std::move(list);
    list = std::move(job->next_on_thread_);
    run = claim(*job, job->expected_item_ns_);
  }
}

// True if the job's last item ended here.
bool JobGraph::work_on(const SharedJob& job, Run run, uint32_t worker) noexcept {
  const bool is_timed = thread_count() > 1;
  const uint64_t start_ns = is_timed ? trace_clock_ns() : 0;
  uint64_t busy_ns = 0;
  uint64_t done_count = 0;
  for (uint64_t item_ns = job->expected_item_ns_; run.count != 0; run = claim(*job, item_ns)) {
    call_for_help(job, item_ns);
    if (has_failed_) job->give_up();
    if (!job->has_given_up_) {
      guarded([&] {
        const JobTrace::Span span(job->name, job->label_, job->number_, JobTrace::Step::run);
        job->run(run.first, run.count, worker);
      });
    }
    done_count += run.count;
    if (!is_timed) continue;
    busy_ns = trace_clock_ns() - start_ns;
    item_ns = std::max(job->expected_item_ns_, busy_ns / done_count + 1);
    if (worker == 0 && wait_is_over()) {
      job->has_owners_hand_ = false;
      call_for_help(job, item_ns);
      break;
    }
  }
  job->busy_ns_ += busy_ns;
  return job->unfinished_count_.fetch_sub(done_count) == done_count;
}

void JobGraph::lend_hand(Job& job, uint32_t worker) {
  if (worker == 0) {
    job.has_owners_hand_ = true;
  } else {
    ++job.pool_hands_;
  }
}

void JobGraph::call_for_help(const SharedJob& job, uint64_t item_ns) noexcept {
  if (thread_count() == 1 || (item_ns == 0 && job->is_small_)) return;
  const uint32_t crew = pool_.threads_worth(time_for(job->items_.count, item_ns));
  if (crew > job->crew_size_) job->crew_size_ = crew;
  for (uint32_t call = 0; call < most_calls_at_once; ++call) {
    const uint64_t left = job->items_.count - job->next_item_;
    const uint32_t hands = job->pool_hands_ + (job->has_owners_hand_ ? 1 : 0);
    const bool is_nearly_done = item_ns != 0 && time_for(left, item_ns) < small_work_ns;
    if (job->awaited_hands_ >= left || hands >= crew || (hands != 0 && is_nearly_done)) return;
    if (call_owner(job)) continue;
    if (job->pool_hands_ + 1 >= thread_count()) return;
    ++job->pool_hands_;
    ++job->awaited_hands_;
    bool is_posted = false;
    guarded([&] { is_posted = pool_.post([job](uint32_t worker) { help(job, worker); }); });
    if (is_posted) continue;
    // The owner finds the job when it next waits.
    --job->pool_hands_;
    --job->awaited_hands_;
    call_owner(job);
    return;
  }
}

bool JobGraph::call_owner(const SharedJob& job) {
  if (!owner_is_idle_) return false;
  {
    const std::lock_guard lock(mutex_);
    if (!owner_is_idle_.exchange(false)) return false;
    owners_errand_ = job;
    owners_steering_.keep_from_this_cpu();
    job->has_owners_hand_ = true;
  }
  owner_woken_.notify_one();
  return true;
}

// Gives the jobs that were waiting for this one alone.
std::vector<SharedJob> JobGraph::complete(Job& job) {
  std::unique_lock lock(mutex_);
  if (job.kind_ != 0 && !paces_.empty() && !job.has_given_up_) {
    // It rises at once and falls slowly, since waking too many threads costs less than waking too few.
    Pace& pace = paces_[job.kind_ % pace_count];
    pace = {job.kind_, std::max(job.busy_ns_ / job.items_.count + 1, pace.kind == job.kind_ ? pace.item_ns / 2 : 0)};
  }
  job.is_done_ = true;
  --unfinished_count_;
  std::vector<SharedJob> successors = std::move(job.successors_);
  std::erase_if(successors, [](const SharedJob& next) { return --next->blocker_count_ != 0; });
  if (owner_is_idle_ && wait_is_over()) {
    owner_is_idle_ = false;
    lock.unlock();
    owner_woken_.notify_one();
  }
  return successors;
}

// ---- Waiting ----

bool JobGraph::wait_is_over() const {
  return is_waiting_ && (awaited_ != nullptr ? awaited_->is_done() : unfinished_count_ == 0);
}

void JobGraph::work_until(const Job* awaited) noexcept {
  std::unique_lock lock(mutex_);
  awaited_ = awaited;
  is_waiting_ = true;
  while (owners_errand_ || !wait_is_over()) {
    SharedJob job = std::move(owners_errand_);
    if (!job) {
      owner_is_idle_ = true;  // Before it looks, so that a job that is not ready yet will call it.
      const auto oldest = std::ranges::find_if(
          window_, [](const SharedJob& each) { return each->is_ready_ && each->next_item_ != each->items_.count; });
      if (oldest != window_.end()) job = *oldest;
    }
    owner_is_idle_ = !job;
    lock.unlock();
    if (job) {
      job->has_owners_hand_ = true;
      work_from(job, claim(*job, job->expected_item_ns_), 0);
      lock.lock();
    } else {
      linger_.wait([&] { return !owner_is_idle_; },
                   [&] {
                     lock.lock();
                     if (owner_is_idle_) owners_steering_.note_sleeping(Thread::current());
                     owner_woken_.wait(lock, [&] { return !owner_is_idle_; });
                     owners_steering_.end();
                   });
    }
  }
  is_waiting_ = false;
}

void JobGraph::wait(const SharedJob& job) {
  if (!job) return;
  const JobTrace::OwnerStep step(trace_);
  if (is_tracing()) trace_.note_wait(job->number_);
  if (!job->is_done()) work_until(job.get());
  rethrow_failure();
}

void JobGraph::wait_for_writers(Footprint::Bytes bytes) {
  if (bytes.empty() || (is_idle() && !is_tracing())) return;
  if (keeps_jobs_in_turn_) return wait_for_all();
  Footprint reader;
  reader.read(bytes);
  for (const SharedJob& job : window_) {
    if (job->footprint.conflicts_with(reader)) wait(job);
  }
}

void JobGraph::wait_for_all() {
  const JobTrace::OwnerStep step(trace_);
  if (is_tracing() && !window_.empty()) trace_.note_wait(JobTrace::all_jobs);
  if (!is_idle()) work_until(nullptr);
  window_.clear();
  rethrow_failure();
}

void JobGraph::abandon() noexcept {
  if (!is_idle()) {
    has_failed_ = true;
    work_until(nullptr);
  }
  while (visitor_count_ != 0) std::this_thread::yield();
}

}  // namespace tuff::base

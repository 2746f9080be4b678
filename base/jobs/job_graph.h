// Runs jobs side by side, with the result that running them one after another would give: a job waits for each earlier
// one whose footprint conflicts with its own.
//
//   jobs.add(copy);            // A small job that waits for nothing runs here and now, and wakes no one.
//   jobs.add(tiles, bins);     // Also after those jobs, whatever their footprints.
//   jobs.wait_for_all();       // The caller works meanwhile.
//
// One thread, the owner, calls all of this. Once a job has thrown, the rest do nothing and every wait throws the same.
#pragma once

#include <condition_variable>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>

#include "base/jobs/job.h"
#include "base/jobs/job_trace.h"
#include "base/jobs/linger.h"
#include "base/jobs/thread_pool.h"
#include "base/platform/steering.h"

namespace tuff::base {

class JobGraph {
 public:
  explicit JobGraph(ThreadPool& pool) : pool_(pool) {}
  ~JobGraph() { abandon(); }
  JobGraph(const JobGraph&) = delete;
  JobGraph& operator=(const JobGraph&) = delete;

  [[nodiscard]] uint32_t thread_count() const { return pool_.thread_count(); }
  [[nodiscard]] uint32_t cpu_count() const { return pool_.cpu_count(); }
  // False if each job ends before `add` returns.
  [[nodiscard]] bool needs_footprints() const { return thread_count() > 1; }
  // For memory that lies at two addresses, where footprints cannot show a conflict.
  void keep_jobs_in_turn(bool in_turn) { keeps_jobs_in_turn_ = in_turn; }
  JobTrace& trace() { return trace_; }

  // Any of `after` may be null.
  void add(const SharedJob& job, std::span<const SharedJob> after = {});
  // Calls `step` once every job so far is done. Later jobs do not wait for it.
  SharedJob after_all(const char* name, std::function<void()> step);

  void wait(const SharedJob& job);  // It may be null.
  void wait_for_writers(Footprint::Bytes bytes);
  void wait_for_all();
  [[nodiscard]] bool is_idle() const { return unfinished_count_ == 0; }
  // Skips all work that has not begun, and waits for the rest. The graph is of no further use.
  void abandon() noexcept;

 private:
  struct Pace {
    uint64_t kind = 0;
    uint64_t item_ns = 0;
  };
  struct Run {
    uint64_t first = 0, count = 0;
  };

  void make_room();
  void link(const SharedJob& job, std::span<const SharedJob> after);
  void make_ready(Job& job) noexcept;
  [[nodiscard]] bool is_small(const Job& job) const;

  static void help(const SharedJob& job, uint32_t worker) noexcept;
  void work_from(SharedJob job, Run run, uint32_t worker) noexcept;
  bool work_on(const SharedJob& job, Run run, uint32_t worker) noexcept;
  static Run claim(Job& job, uint64_t item_ns);
  static void lend_hand(Job& job, uint32_t worker);
  void call_for_help(const SharedJob& job, uint64_t item_ns) noexcept;
  bool call_owner(const SharedJob& job);
  std::vector<SharedJob> complete(Job& job);

  void work_until(const Job* awaited) noexcept;
  [[nodiscard]] bool wait_is_over() const;
  template <class Step>
  void guarded(const Step& step) noexcept;
  void rethrow_failure();

  ThreadPool& pool_;
  JobTrace trace_;
  std::deque<SharedJob> window_;  // The unfinished jobs in order, with some that are done.
  bool keeps_jobs_in_turn_ = false;
  Linger linger_;

  std::mutex mutex_;
  std::condition_variable owner_woken_;
  bool is_waiting_ = false;
  const Job* awaited_ = nullptr;  // Null for all.
  SharedJob owners_errand_;
  Steering owners_steering_;
  std::atomic<uint32_t> visitor_count_ = 0;  // The pool's threads that may still touch the graph.
  std::atomic<bool> owner_is_idle_ = false;
  std::atomic<uint32_t> unfinished_count_ = 0;
  std::atomic<bool> has_failed_ = false;
  std::exception_ptr failure_;
  std::vector<Pace> paces_;
};

}  // namespace tuff::base

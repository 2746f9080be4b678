// A job is a row of items that any number of threads take in ascending order. A JobGraph decides when it starts.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <vector>

#include "base/jobs/footprint.h"

namespace tuff::base {

class JobGraph;
class ThreadPool;

struct Items {
  uint64_t count = 0;
  // How many a thread takes at once. With zero, that follows from how long they take, which suits even ones.
  uint64_t run_length = 0;
  // While several threads are at work, these first ones and the last few runs go one item at a time.
  uint64_t heavy_count = 0;
};

class Job;
using SharedJob = std::shared_ptr<Job>;

class Job {
 public:
  explicit Job(const char* job_name) : name(job_name) {}
  virtual ~Job() = default;
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  // The first step, once all that the job waits for is done.
  virtual Items prepare() = 0;
  // `worker` is the ThreadPool's.
  virtual void run(uint64_t first, uint64_t count, uint32_t worker) = 0;

  // No further item is run.
  void give_up() { has_given_up_ = true; }
  [[nodiscard]] bool is_done() const { return is_done_; }

  // Jobs of one kind have items that take about as long, so the last one tells how many threads the next is worth.
  void add_to_kind(uint64_t trait) { kind_ = (kind_ ^ trait) * 0x9E3779B97F4A7C15 + (kind_ >> 29) + 1; }
  void add_to_kind(const void* trait) { add_to_kind(reinterpret_cast<uintptr_t>(trait)); }

  const char* name;
  Footprint footprint;
  bool follows_all = false;  // It waits for every earlier job.

 private:
  friend JobGraph;

  JobGraph* graph_ = nullptr;
  uint64_t kind_ = 0;    // Zero is like no other.
  uint64_t number_ = 0;  // These two are for a trace.
  std::string label_;

  uint32_t blocker_count_ = 1;  // These two are under the graph's lock.
  std::vector<SharedJob> successors_;
  SharedJob next_on_thread_;

  Items items_;
  bool is_small_ = false;
  uint64_t expected_item_ns_ = 0;
  std::atomic<bool> is_ready_ = false;
  std::atomic<bool> is_done_ = false;
  std::atomic<bool> has_given_up_ = false;

  std::atomic<uint64_t> next_item_ = 0;
  std::atomic<uint64_t> unfinished_count_ = 0;
  std::atomic<uint64_t> busy_ns_ = 0;
  std::atomic<uint32_t> crew_size_ = 1;      // The threads that it is worth.
  std::atomic<uint32_t> pool_hands_ = 0;     // The pool's threads that have been at it, or are called.
  std::atomic<uint32_t> awaited_hands_ = 0;  // Those that have yet to come.
  std::atomic<bool> has_owners_hand_ = false;
};

// `work(item, worker)` for each item, one at a time.
template <class Work>
SharedJob make_loop(const char* name, uint64_t count, Work work) {
  class Loop final : public Job {
   public:
    Loop(const char* loop_name, uint64_t count, Work work) : Job(loop_name), count_(count), work_(std::move(work)) {}

    Items prepare() override { return {.count = count_, .run_length = 1}; }
    void run(uint64_t first, uint64_t count, uint32_t worker) override {
      for (uint64_t item = first; item < first + count; ++item) work_(item, worker);
    }

   private:
    uint64_t count_;
    Work work_;
  };
  return std::make_shared<Loop>(name, count, std::move(work));
}

}  // namespace tuff::base

// What TUFF_TRACE keeps of a JobGraph: each job with those that it waits for, each run of its items, and the time that
// the owner spends in between. That is enough to replay the graph on any number of cores.
#pragma once

#include <cstdint>
#include <span>
#include <string>

#include "base/diagnostics/trace.h"

namespace tuff::base {

class JobTrace {
 public:
  static constexpr uint64_t all_jobs = 0;
  enum class Step : uint8_t { prepare, run };

  class Span {
   public:
    Span(const char* name, const std::string& label, uint64_t job, Step step)
        : name_(name), label_(label), job_(job), step_(step) {
      if (job != 0) begin();
    }
    ~Span() {
      if (job_ != 0) end();
    }
    Span(const Span&) = delete;
    Span& operator=(const Span&) = delete;

   private:
    void begin();
    void end() noexcept;

    const char* name_;
    const std::string& label_;
    uint64_t job_;
    Step step_;
    uint64_t start_ns_ = 0, start_cpu_ns_ = 0;
  };

  // While one lives the owner is in the graph, and is not planning.
  class OwnerStep {
   public:
    explicit OwnerStep(JobTrace& trace) : trace_(is_tracing() ? &trace : nullptr) {
      if (trace_ != nullptr) trace_->pause_planning();
    }
    ~OwnerStep() {
      if (trace_ != nullptr) trace_->resume_planning();
    }
    OwnerStep(const OwnerStep&) = delete;
    OwnerStep& operator=(const OwnerStep&) = delete;

   private:
    JobTrace* trace_;
  };

  void resume_planning();
  // The application's, for the jobs that are added from now on.
  void set_label(std::string label) { label_ = std::move(label); }
  [[nodiscard]] const std::string& label() const { return label_; }

  // Gives the job's number.
  uint64_t note_added(const std::string& name, std::span<const uint64_t> after);
  void note_wait(uint64_t job);

 private:
  void pause_planning();
  void note(const std::string& name, const std::string& arguments);

  std::string label_;
  uint64_t resumed_cpu_ns_ = 0;
  uint64_t planned_ns_ = 0;  // Since the last note.
};

}  // namespace tuff::base

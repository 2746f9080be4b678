#include "base/jobs/job_trace.h"

#include <atomic>
#include <utility>

#include "base/platform/cpu_time.h"

namespace tuff::base {
namespace {

uint64_t own_cpu_ns() { return cpu_time(own_cpu_clock()).count(); }

}  // namespace

void JobTrace::Span::begin() {
  start_ns_ = trace_clock_ns();
  start_cpu_ns_ = own_cpu_ns();
}

void JobTrace::Span::end() noexcept {
  const uint64_t cpu_ns = own_cpu_ns() - start_cpu_ns_;
  try {
    trace(name_, step_ == Step::run ? "job" : "prepare", start_ns_,
          {.arguments = R"("job":)" + std::to_string(job_) + R"(,"cpu_ns":)" + std::to_string(cpu_ns) +
                        (label_.empty() ? "" : R"(,"label":)" + json_string(label_))});
  } catch (const std::bad_alloc&) {
    return;  // As with any span that finds no memory.
  }
}

void JobTrace::resume_planning() { resumed_cpu_ns_ = own_cpu_ns(); }

void JobTrace::pause_planning() {
  if (resumed_cpu_ns_ != 0) planned_ns_ += own_cpu_ns() - std::exchange(resumed_cpu_ns_, 0);
}

uint64_t JobTrace::note_added(const std::string& name, std::span<const uint64_t> after) {
  static std::atomic<uint64_t> last_number = 0;
  const uint64_t number = ++last_number;
  std::string list;
  for (const uint64_t earlier : after) list += (list.empty() ? "" : ",") + std::to_string(earlier);
  note("add " + name, R"("adds":)" + std::to_string(number) + R"(,"after":[)" + list + "]");
  return number;
}

void JobTrace::note_wait(uint64_t job) { note("wait", R"("waits_for":)" + std::to_string(job)); }

void JobTrace::note(const std::string& name, const std::string& arguments) {
  trace(name, "graph", trace_clock_ns(),
        {.arguments = arguments + R"(,"planned_ns":)" + std::to_string(std::exchange(planned_ns_, 0))});
}

}  // namespace tuff::base

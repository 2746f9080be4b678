// TUFF_TRACE: spans of time on each thread, in the JSON that Perfetto reads. With tracing off a span costs one test.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace tuff::base {

bool is_tracing();
uint64_t trace_clock_ns();

struct TraceDetails {
  std::string arguments;  // The members of a JSON object.
  // Spans must nest within a track, and an application's labels need not nest with a thread's work. So they have tracks
  // of their own, numbered from 1.
  uint32_t label_track = 0;
};

// Adds a span that ends now. Never throws: a span that finds no memory is left out.
void trace(std::string_view name, const char* category, uint64_t start_ns, const TraceDetails& details = {}) noexcept;

// Afterwards the file is whole, valid JSON.
void flush_trace() noexcept;

class TraceSpan {
 public:
  // Both strings must outlive the span.
  explicit TraceSpan(const char* name, const char* category = "driver")
      : name_(name), category_(category), start_ns_(is_tracing() ? trace_clock_ns() : 0) {}
  ~TraceSpan() {
    if (start_ns_ != 0) trace(name_, category_, start_ns_);
  }
  TraceSpan(const TraceSpan&) = delete;
  TraceSpan& operator=(const TraceSpan&) = delete;

 private:
  const char* name_;
  const char* category_;
  uint64_t start_ns_;
};

// In quotes. Bytes that are not UTF-8 become U+FFFD.
std::string json_string(std::string_view text);

}  // namespace tuff::base

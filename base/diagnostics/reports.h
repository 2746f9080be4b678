// Faults of the application that Tuff finds. Any thread may find one, but only the application's own threads may run
// its callbacks, so reports wait here for its next call.
#pragma once

#include <atomic>
#include <string>
#include <vector>

namespace tuff::base {

struct Report {
  const char* kind;  // Such as "Tuff-device-lost".
  std::string text;
  bool is_fault = true;
  const char* rule = "fault";  // Such as "missing-barrier".
  std::string place;           // A source file and line, if there is one.
};

// Prints it at once, and keeps it. False, with nothing done, if TUFF_SUPPRESS matches it.
bool report(Report report);
// For TUFF_JOURNAL: a fault that was reported has now been met this often.
void recount(const Report& report, uint64_t count);

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): every API call tests it.
inline std::atomic<bool> reports_are_waiting = false;

std::vector<Report> take_reports();

}  // namespace tuff::base

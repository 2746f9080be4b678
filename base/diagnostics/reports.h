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
};

// Prints it at once, and keeps it.
void report(Report report);

// NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): every API call tests it.
inline std::atomic<bool> reports_are_waiting = false;

std::vector<Report> take_reports();

}  // namespace tuff::base

#include "base/diagnostics/reports.h"

#include <cstdio>
#include <mutex>
#include <utility>

#include "base/settings.h"

namespace tuff::base {
namespace {

struct WaitingReports {
  std::mutex mutex;
  std::vector<Report> reports;
};

WaitingReports& waiting_reports() {
  static WaitingReports& waiting = *new WaitingReports;  // Never destroyed: a queue may outlive the static objects.
  return waiting;
}

void append_line(const std::string& path, const std::string& text) {
  if (std::FILE* file = std::fopen(path.c_str(), "ae")) {
    std::fprintf(file, "%s\n", printable(text).c_str());
    std::fclose(file);
  } else {
    log(LogLevel::warning, "TUFF_REPORTS: cannot write %s", path.c_str());
  }
}

}  // namespace

void report(Report report) {
  log(LogLevel::error, "%s", report.text.c_str());
  if (report.is_fault && !settings().report_file.empty()) append_line(settings().report_file, report.text);
  WaitingReports& waiting = waiting_reports();
  const std::lock_guard lock(waiting.mutex);
  waiting.reports.push_back(std::move(report));
  reports_are_waiting = true;
}

std::vector<Report> take_reports() {
  WaitingReports& waiting = waiting_reports();
  const std::lock_guard lock(waiting.mutex);
  reports_are_waiting = false;
  return std::exchange(waiting.reports, {});
}

}  // namespace tuff::base

#include "base/reports.h"

#include <mutex>
#include <utility>

#include "base/diagnostics.h"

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

}  // namespace

void report(Report report) {
  log(LogLevel::error, "%s", report.text.c_str());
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

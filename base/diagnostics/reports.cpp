#include "base/diagnostics/reports.h"

#include <cstdio>
#include <mutex>
#include <utility>

#include <cinttypes>
#include "base/diagnostics/suppressions.h"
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

void append_line(const char* variable, const std::string& path, const std::string& line) {
  if (path.empty()) return;
  if (std::FILE* file = std::fopen(path.c_str(), "ae")) {
    std::fprintf(file, "%s\n", line.c_str());
    std::fclose(file);
  } else {
    log(LogLevel::warning, "%s: cannot write %s", variable, path.c_str());
  }
}

const Suppressions& suppressions() {
  static const Suppressions& known = *new Suppressions([] {
    if (settings().suppressions_file.empty()) return Suppressions();
    const Result<Suppressions> read = Suppressions::read(settings().suppressions_file);
    if (!read) log(LogLevel::warning, "TUFF_SUPPRESS: %s", read.error().message.c_str());
    return read ? *read : Suppressions();
  }());
  return known;
}

}  // namespace

void recount(const Report& report, uint64_t count) {
  append_line("TUFF_JOURNAL", settings().journal_file,
              format_text("%s\t%" PRIu64 "\t%s\t%s", report.rule, count, printable(report.place).c_str(),
                          printable(report.text).c_str()));
}

bool report(Report report) {
  if (report.is_fault && suppressions().match(report.rule + (": " + report.text))) return false;
  log(LogLevel::error, "%s", report.text.c_str());
  if (report.is_fault) {
    append_line("TUFF_REPORTS", settings().report_file, printable(report.text));
    recount(report, 1);
  }
  WaitingReports& waiting = waiting_reports();
  const std::lock_guard lock(waiting.mutex);
  waiting.reports.push_back(std::move(report));
  reports_are_waiting = true;
  return true;
}

std::vector<Report> take_reports() {
  WaitingReports& waiting = waiting_reports();
  const std::lock_guard lock(waiting.mutex);
  reports_are_waiting = false;
  return std::exchange(waiting.reports, {});
}

}  // namespace tuff::base

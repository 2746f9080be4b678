#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <iterator>
#include <stdexcept>

#include "base/diagnostics/log.h"
#include "base/platform/child_process.h"
#include "base/platform/files.h"
#include "base/platform/process.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/manifest.h"

// NOLINTBEGIN(concurrency-mt-unsafe): this subcommand has one thread.
namespace tuff::tools {
namespace {

void set_variable(const std::string& name, const std::string& value) {
  if (value.empty()) return;
  base::Settings parsed;
  for (const base::SettingVariable& variable : base::setting_variables()) {
    if (variable.name == name && !variable.parse(value, parsed))
      throw std::runtime_error(name + " must be " + variable.allowed + ", not \"" + value + "\"");
  }
  base::set_environment_variable(name.c_str(), value.c_str());
}

// The program may change its directory.
std::string anchored(const std::string& path) { return path.empty() ? path : std::filesystem::absolute(path).string(); }

int run_checked(const std::vector<std::string>& command) {
  std::string reports = std::filesystem::absolute(std::filesystem::temp_directory_path() / "tuff-reports");
  if (!base::File::create_unique(reports))
    throw std::runtime_error("cannot create " + reports + ": " + base::last_system_error());
  const char* const users_file = std::getenv("TUFF_REPORTS");
  const std::string copy = users_file != nullptr ? users_file : "";
  set_variable("TUFF_CHECK", "1");
  set_variable("TUFF_REPORTS", reports);
  const base::Ending ending = base::run_as_child(command);

  std::ifstream file(reports);
  const std::string lines(std::istreambuf_iterator<char>(file), {});
  std::filesystem::remove(reports);
  if (!copy.empty() && !lines.empty() && !(std::ofstream(copy, std::ios::app) << lines))
    base::print_line("cannot write " + copy);
  const auto faults = std::count(lines.begin(), lines.end(), '\n');
  if (faults > 0) base::print_line(base::format_text("%td fault%s reported", faults, faults == 1 ? " was" : "s were"));
  if (ending.signal != 0) base::end_by_signal(ending.signal);
  return ending.status == 0 && faults > 0 ? 1 : ending.status;
}

}  // namespace

int run_program(const RunOptions& options) {
  select_driver(own_manifest());
  set_variable("TUFF_THREADS", options.threads);
  set_variable("TUFF_DEVICE_TYPE", options.device_type);
  // wgpu hides a driver that has passed no whole conformance suite.
  if (std::getenv("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER") == nullptr)
    set_variable("WGPU_ALLOW_UNDERLYING_NONCOMPLIANT_ADAPTER", "1");
  set_variable("TUFF_CAPTURE", anchored(options.capture_folder));
  set_variable("TUFF_CAPTURE_FRAMES", options.frames);
  set_variable("TUFF_TRACE", anchored(options.trace_file));
  if (options.checks) return run_checked(options.command);
  base::become(options.command);
}

}  // namespace tuff::tools
// NOLINTEND(concurrency-mt-unsafe)

#include <algorithm>
#include <array>
#include <cinttypes>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <stdexcept>

#include "base/diagnostics/log.h"
#include "base/diagnostics/suppressions.h"
#include "base/platform/child_process.h"
#include "base/platform/files.h"
#include "base/platform/process.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/findings.h"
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

void write_file(const std::string& path, const std::string& text) {
  if (!(std::ofstream(path) << text << std::flush))
    throw std::runtime_error("cannot write " + path + ": " + base::last_system_error());
}

int run_checked(const RunOptions& options) {
  if (!options.suppressions_file.empty()) {
    if (const auto read = base::Suppressions::read(options.suppressions_file); !read)
      throw std::runtime_error(read.error().message);
  }
  if (!options.sarif_file.empty()) write_file(options.sarif_file, to_sarif({}));
  std::string journal = std::filesystem::absolute(std::filesystem::temp_directory_path() / "tuff-reports");
  if (!base::File::create_unique(journal))
    throw std::runtime_error("cannot create " + journal + ": " + base::last_system_error());
  const char* const users_file = std::getenv("TUFF_JOURNAL");
  const std::string copy = users_file != nullptr ? users_file : "";
  set_variable("TUFF_CHECK", "1");
  set_variable("TUFF_EXHAUSTIVE", options.is_exhaustive ? "1" : "");
  set_variable("TUFF_SUPPRESS", anchored(options.suppressions_file));
  set_variable("TUFF_JOURNAL", journal);

  const base::Ending ending = base::run_as_child(options.command);
  std::stringstream lines;
  lines << std::ifstream(journal).rdbuf();
  std::filesystem::remove(journal);
  if (!copy.empty() && !(std::ofstream(copy, std::ios::app) << lines.str())) base::print_line("cannot write " + copy);

  const std::vector<Finding> findings = read_journal(lines);
  const size_t faults = findings.size();
  for (size_t index = 0; index < faults; ++index) {
    if (findings[index].count > 1)
      base::print_line(base::format_text("fault %zu (%s) was met %" PRIu64 " times", index + 1,
                                         findings[index].rule.c_str(), findings[index].count));
  }
  if (faults > 0) base::print_line(base::format_text("%zu fault%s reported", faults, faults == 1 ? " was" : "s were"));
  if (!options.sarif_file.empty()) write_file(options.sarif_file, to_sarif(findings));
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
  const bool is_built_in = options.profile == "minimum" || options.profile == "phone" || options.profile == "desktop";
  if (!options.profile.empty() && !is_built_in && !std::filesystem::exists(options.profile))
    throw std::runtime_error("--as takes minimum, phone, desktop or a file, and there is no file " + options.profile);
  set_variable("TUFF_PROFILE", is_built_in ? options.profile : anchored(options.profile));
  set_variable("TUFF_SUBGROUP_SIZE", options.subgroup_size);
  set_variable("TUFF_SHUFFLE", options.shuffle_seed);
  set_variable("TUFF_PIXEL", options.pixel);
  set_variable("TUFF_PIXEL_VALUES", options.shows_values ? "1" : "");
  if (options.checks || options.is_exhaustive || !options.suppressions_file.empty() || !options.sarif_file.empty())
    return run_checked(options);
  base::become(options.command);
}

}  // namespace tuff::tools
// NOLINTEND(concurrency-mt-unsafe)

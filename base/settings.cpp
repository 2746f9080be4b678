#include "base/settings.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "base/host.h"

namespace tuff::base {
namespace {

bool parse_cpu(std::string_view text, Settings& settings) {
  const std::optional<CpuLevel> asked = parse_cpu_level(text);
  const std::optional<CpuLevel> level = asked ? best_cpu_level(*asked) : std::nullopt;
  if (!level || level != asked) return false;
  settings.cpu_level = *level;
  return true;
}

bool parse_threads(std::string_view text, Settings& settings) {
  uint32_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end() || count < 1 || count > max_threads) return false;
  settings.thread_count = count;
  return true;
}

bool parse_log(std::string_view text, Settings& settings) {
  constexpr std::array<std::string_view, 5> names = {"off", "error", "warning", "info", "debug"};
  const auto* found = std::find(names.begin(), names.end(), text);
  if (found == names.end()) return false;
  settings.log_level = static_cast<LogLevel>(found - names.begin());
  return true;
}

struct Variable {
  std::string_view name;
  const char* allowed;
  bool (*parse)(std::string_view, Settings&);
};

constexpr std::array variables = {
    Variable{"TUFF_CPU", "one of x86-64-v2, x86-64-v3 and x86-64-v4 that this CPU and build have", parse_cpu},
    Variable{"TUFF_LOG", "off, error, warning, info or debug", parse_log},
    Variable{"TUFF_THREADS", "a whole number from 1 to 256", parse_threads},
};

}  // namespace

Settings parse_settings(const char* const* environment, std::vector<std::string>& warnings) {
  Settings parsed;
  parsed.cpu_level = best_cpu_level().value_or(CpuLevel::portable);
  parsed.thread_count = std::min(usable_cpu_count(), max_threads);
  for (; environment != nullptr && *environment != nullptr; ++environment) {
    const std::string_view entry = *environment;
    const size_t equals = entry.find('=');
    if (!entry.starts_with("TUFF_") || equals == std::string_view::npos) continue;
    const std::string name(entry.substr(0, equals));
    const std::string value(entry.substr(equals + 1));
    const auto* variable =
        std::find_if(variables.begin(), variables.end(), [&](const Variable& known) { return known.name == name; });
    if (variable == variables.end()) {
      warnings.push_back(name + " is not a setting of Tuff and is ignored");
    } else if (!value.empty() && !variable->parse(value, parsed)) {
      warnings.push_back(
          format_text("%s=\"%s\" is ignored: it must be %s", name.c_str(), value.c_str(), variable->allowed));
    }
  }
  return parsed;
}

const Settings& settings() {
  static const Settings current = [] {
    std::vector<std::string> warnings;
    const Settings parsed = parse_settings(environ, warnings);
    if (parsed.log_level >= LogLevel::warning) std::for_each(warnings.begin(), warnings.end(), print_line);
    return parsed;
  }();
  return current;
}

}  // namespace tuff::base

// The TUFF_* environment variables, read once.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/cpu_level.h"
#include "base/diagnostics.h"

namespace tuff::base {

inline constexpr uint32_t max_threads = 256;

struct Settings {
  CpuLevel cpu_level = CpuLevel::portable;
  uint32_t thread_count = 1;
  LogLevel log_level = LogLevel::warning;
};

const Settings& settings();

// `environment` is a null-terminated list of NAME=value. A bad name or value adds a warning and changes nothing.
Settings parse_settings(const char* const* environment, std::vector<std::string>& warnings);

}  // namespace tuff::base

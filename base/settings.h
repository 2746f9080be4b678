// The TUFF_* environment variables, read once. Their one table also gives the help and docs/settings.md.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include <array>
#include <optional>
#include "base/cpu/cpu_level.h"
#include "base/diagnostics/log.h"

namespace tuff::base {

inline constexpr uint32_t max_threads = 256;

struct Settings {
  CpuLevel cpu_level = CpuLevel::portable;
  uint32_t thread_count = 1;
  uint32_t cpu_count = 1;  // That the process may use.
  LogLevel log_level = LogLevel::warning;
  std::string cache_folder;  // Empty for no disk cache.
  std::string trace_file;
  std::string capture_folder;
  uint32_t first_captured_frame = 0;
  uint32_t last_captured_frame = UINT32_MAX;
  uint32_t timeout_ms = 30'000;  // Zero for never.
  bool writes_perf_map = false;
  bool trusts_binaries = true;
  bool checks = false;
  bool is_exhaustive = false;
  std::string report_file;
  std::string journal_file;
  std::string suppressions_file;
  std::string profile_file;
  uint32_t subgroup_size = 0;  // Zero leaves it to the profile.
  std::optional<uint64_t> shuffle_seed;
  std::optional<std::array<uint32_t, 2>> pixel;
  bool shows_pixel_values = false;
  uint32_t device_type = 4;  // A VkPhysicalDeviceType: the CPU.
};

struct SettingVariable {
  std::string_view name;
  const char* allowed;
  const char* unset;  // What holds without it.
  const char* meaning;
  bool (*parse)(std::string_view, Settings&);
};

std::span<const SettingVariable> setting_variables();

const Settings& settings();

// `environment` is a null-terminated list of NAME=value. A bad name or value adds a warning and changes nothing.
Settings parse_settings(const char* const* environment, std::vector<std::string>& warnings);

}  // namespace tuff::base

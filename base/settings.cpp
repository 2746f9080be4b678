#include "base/settings.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include <bit>
#include "base/platform/host.h"
#include "base/platform/process.h"

namespace tuff::base {
namespace {

bool parse_cpu(std::string_view text, Settings& settings) {
  const std::optional<CpuLevel> asked = parse_cpu_level(text);
  const std::optional<CpuLevel> level = asked ? best_cpu_level(*asked) : std::nullopt;
  if (!level || level != asked) return false;
  settings.cpu_level = *level;
  return true;
}

template <class Number>
bool parse_number(std::string_view text, Number& number) {
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end();
}

bool parse_threads(std::string_view text, Settings& settings) {
  uint32_t count = 0;
  if (!parse_number(text, count) || count < 1 || count > max_threads) return false;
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

bool parse_device_type(std::string_view text, Settings& settings) {
  constexpr std::array<std::string_view, 5> names = {"other", "integrated", "discrete", "virtual", "cpu"};
  const auto* found = std::find(names.begin(), names.end(), text);
  if (found == names.end()) return false;
  settings.device_type = static_cast<uint32_t>(found - names.begin());
  return true;
}

bool parse_timeout(std::string_view text, Settings& settings) {
  double seconds = 0;
  if (!parse_number(text, seconds) || !(seconds >= 0 && seconds <= 1e6)) return false;
  settings.timeout_ms = static_cast<uint32_t>(std::ceil(seconds * 1000));
  return true;
}

bool parse_frames(std::string_view text, Settings& settings) {
  const size_t dash = text.find('-');
  const std::string_view end = dash == std::string_view::npos ? text : text.substr(dash + 1);
  uint32_t first = 0;
  uint32_t last = UINT32_MAX;
  if (!parse_number(text.substr(0, dash), first) || (!end.empty() && !parse_number(end, last)) || last < first)
    return false;
  settings.first_captured_frame = first;
  settings.last_captured_frame = last;
  return true;
}

bool parse_subgroup_size(std::string_view text, Settings& settings) {
  uint32_t size = 0;
  if (!parse_number(text, size) || !std::has_single_bit(size) || size < 4 || size > 64) return false;
  settings.subgroup_size = size;
  return true;
}

bool parse_shuffle(std::string_view text, Settings& settings) {
  uint64_t seed = 0;
  if (!parse_number(text, seed)) return false;
  settings.shuffle_seed = seed;
  return true;
}

bool parse_pixel(std::string_view text, Settings& settings) {
  const size_t comma = text.find(',');
  const size_t second = text.find_first_not_of(' ', comma + 1);
  std::array<uint32_t, 2> pixel{};
  if (comma == std::string_view::npos || second == std::string_view::npos ||
      !parse_number(text.substr(0, comma), pixel[0]) || !parse_number(text.substr(second), pixel[1]) ||
      std::max(pixel[0], pixel[1]) > UINT16_MAX)
    return false;
  settings.pixel = pixel;
  return true;
}

bool parse_cache(std::string_view text, Settings& settings) {
  settings.cache_folder = text == "off" || text == "0" ? "" : text;
  return true;
}

template <bool Settings::* Member>
bool parse_switch(std::string_view text, Settings& settings) {
  if (text != "0" && text != "1") return false;
  settings.*Member = text == "1";
  return true;
}

template <std::string Settings::* Member>
bool parse_path(std::string_view text, Settings& settings) {
  settings.*Member = text;
  return true;
}

// clang-format off
constexpr auto variables = std::to_array<SettingVariable>({
    {"TUFF_THREADS", "a whole number from 1 to 256", "the CPUs that the affinity and the cgroup quota allow",
     "How many threads may run, however many cores there are.", parse_threads},
    {"TUFF_CPU", "one of x86-64-v2, x86-64-v3 and x86-64-v4 that this CPU and build have", "the CPU's own",
     "The instruction set to use.", parse_cpu},
    {"TUFF_DEVICE_TYPE", "cpu, integrated, discrete, virtual or other", "cpu",
     "The type of device to report, for programs that skip CPUs.", parse_device_type},
    {"TUFF_LOG", "off, error, warning, info or debug", "warning",
     "What goes to stderr. info adds devices and compiles, and debug each shader's interface and GLSL.", parse_log},
    {"TUFF_CACHE", "a folder, or off", "$XDG_CACHE_HOME/tuff, or ~/.cache/tuff",
     "Where compiled shaders are kept between runs.", parse_cache},
    {"TUFF_TRUST_BINARIES", "0 or 1", "1",
     "With 0, stored machine code never runs: it is compiled again from its SPIR-V.",
     parse_switch<&Settings::trusts_binaries>},
    {"TUFF_TIMEOUT", "seconds, up to 1000000, or 0 for never", "30",
     "How much CPU time one shader call may take before the device is lost. A slow or emulated CPU gets more.", parse_timeout},
    {"TUFF_CHECK", "0 or 1", "0", "With 1, the program's faults are reported, and undefined memory is filled with a pattern.",
     parse_switch<&Settings::checks>},
    {"TUFF_EXHAUSTIVE", "0 or 1", "0",
     "With 1, checked mode follows every access of every invocation, however slow that is.",
     parse_switch<&Settings::is_exhaustive>},
    {"TUFF_SUPPRESS", "a file name", "none",
     "Faults that match a line of this file are not reported.", parse_path<&Settings::suppressions_file>},
    {"TUFF_JOURNAL", "a file name", "none",
     "Each fault is added to this file with its rule, place and count, for tools to read.",
     parse_path<&Settings::journal_file>},
    {"TUFF_PIXEL", "X,Y", "none",
     "Lists every fragment that touches this pixel. It turns checked mode on.", parse_pixel},
    {"TUFF_PIXEL_VALUES", "0 or 1", "0",
     "With 1, that list has each value that the fragment shader assigns.", parse_switch<&Settings::shows_pixel_values>},
    {"TUFF_PROFILE", "a file name, or minimum, phone or desktop", "Tuff's own device",
     "Offers only what the device in this Vulkan Profiles file has.", parse_path<&Settings::profile_file>},
    {"TUFF_SUBGROUP_SIZE", "4, 8, 16, 32 or 64", "the profile's, or 16",
     "The subgroup size of shaders that require none.", parse_subgroup_size},
    {"TUFF_SHUFFLE", "a whole number", "the recorded order",
     "Runs workgroups, and commands with no barrier between them, on one thread in an order that this seeds.",
     parse_shuffle},
    {"TUFF_REPORTS", "a file name", "stderr alone", "Each fault that is reported is also added to this file.",
     parse_path<&Settings::report_file>},
    {"TUFF_CAPTURE", "a folder", "no capture",
     "Writes each presented frame as PNG. Without a swapchain, writes each submission's colour attachments.",
     parse_path<&Settings::capture_folder>},
    {"TUFF_CAPTURE_FRAMES", "N, N-M or N-, counted from 0", "all", "Which frames or submissions are captured.",
     parse_frames},
    {"TUFF_TRACE", "a file name, in which %p stands for the process ID", "no trace",
     "Writes a trace for Perfetto.", parse_path<&Settings::trace_file>},
    {"TUFF_PERF_MAP", "0 or 1", "0", "With 1, perf can name compiled shaders.",
     parse_switch<&Settings::writes_perf_map>},
});
// clang-format on

std::string_view value_in(const char* const* environment, std::string_view prefix) {
  for (; environment != nullptr && *environment != nullptr; ++environment) {
    if (std::string_view(*environment).starts_with(prefix)) return *environment + prefix.size();
  }
  return {};
}

// The XDG rules ignore a relative path.
std::string default_cache_folder(const char* const* environment) {
  const std::string caches(value_in(environment, "XDG_CACHE_HOME="));
  if (caches.starts_with('/')) return caches + "/tuff";
  const std::string home(value_in(environment, "HOME="));
  return home.starts_with('/') ? home + "/.cache/tuff" : "";
}

}  // namespace

std::span<const SettingVariable> setting_variables() { return variables; }

Settings parse_settings(const char* const* environment, std::vector<std::string>& warnings) {
  Settings parsed;
  parsed.cpu_level = best_cpu_level().value_or(CpuLevel::portable);
  parsed.thread_count = parsed.cpu_count = std::min(usable_cpu_count(), max_threads);
  parsed.cache_folder = default_cache_folder(environment);
  for (; environment != nullptr && *environment != nullptr; ++environment) {
    const std::string_view entry = *environment;
    const size_t equals = entry.find('=');
    if (!entry.starts_with("TUFF_") || equals == std::string_view::npos) continue;
    const std::string name(entry.substr(0, equals));
    const std::string value(entry.substr(equals + 1));
    const auto* variable = std::find_if(variables.begin(), variables.end(),
                                        [&](const SettingVariable& known) { return known.name == name; });
    if (variable == variables.end()) {
      warnings.push_back(name + " is not a setting of Tuff and is ignored");
    } else if (!value.empty() && !variable->parse(value, parsed)) {
      warnings.push_back(
          format_text("%s=\"%s\" is ignored: it must be %s", name.c_str(), value.c_str(), variable->allowed));
    }
  }
  parsed.checks |= parsed.pixel.has_value();
  if (parsed.shuffle_seed) parsed.thread_count = 1;
  return parsed;
}

const Settings& settings() {
  // Never destroyed: static destructors may still call Vulkan.
  static const Settings& current = *[] {
    std::vector<std::string> warnings;
    // A program with raised privileges must not write files where its caller says.
    const auto* parsed = new Settings(parse_settings(trusted_environment(), warnings));
    if (parsed->log_level >= LogLevel::warning) std::for_each(warnings.begin(), warnings.end(), print_line);
    return parsed;
  }();
  return current;
}

}  // namespace tuff::base

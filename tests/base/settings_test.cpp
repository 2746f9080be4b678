#include "base/settings.h"

#include "tests/support/catch.h"

namespace tuff::base {
namespace {

struct Parsed {
  Settings settings;
  std::vector<std::string> warnings;
};

Parsed parse_one(const char* entry) {
  const std::array<const char*, 3> environment = {"PATH=/bin", entry, nullptr};
  Parsed parsed;
  parsed.settings = parse_settings(environment.data(), parsed.warnings);
  return parsed;
}

TEST_CASE("good settings apply without a warning", "[base]") {
  CHECK(parse_one("TUFF_THREADS=7").settings.thread_count == 7);
  CHECK(parse_one("TUFF_LOG=info").settings.log_level == LogLevel::info);
  CHECK(parse_one("TUFF_THREADS=256").warnings.empty());
  CHECK(parse_one("TUFF_THREADS=").warnings.empty());
}

TEST_CASE("a bad setting gets one warning that names it and changes nothing", "[base]") {
  const std::string entry = GENERATE(as<std::string>(), "TUFF_THREADS=0", "TUFF_THREADS=257", "TUFF_THREADS=2x",
                                     "TUFF_THREADS=-1", "TUFF_THREDS=2", "TUFF_CPU=pentium", "TUFF_LOG=loud",
                                     "TUFF_TIMEOUT=-1", "TUFF_TIMEOUT=nan", "TUFF_PERF_MAP=yes");
  const Parsed parsed = parse_one(entry.c_str());
  const Settings defaults = parse_one("HOME=/").settings;
  REQUIRE(parsed.warnings.size() == 1);
  CHECK(parsed.warnings[0].starts_with(entry.substr(0, entry.find('='))));
  CHECK(parsed.settings.thread_count == defaults.thread_count);
  CHECK(parsed.settings.cpu_level == defaults.cpu_level);
  CHECK(parsed.settings.log_level == defaults.log_level);
}

TEST_CASE("the disk cache follows the XDG rules unless it is moved or turned off", "[base]") {
  CHECK(parse_one("HOME=/home/a").settings.cache_folder == "/home/a/.cache/tuff");
  CHECK(parse_one("XDG_CACHE_HOME=/caches").settings.cache_folder == "/caches/tuff");
  CHECK(parse_one("XDG_CACHE_HOME=relative").settings.cache_folder.empty());
  CHECK(parse_one("TUFF_CACHE=here").settings.cache_folder == "here");
  const std::array<const char*, 3> off = {"TUFF_CACHE=off", "HOME=/home/a", nullptr};
  std::vector<std::string> warnings;
  CHECK(parse_settings(off.data(), warnings).cache_folder.empty());
}

TEST_CASE("control characters in a message stay text", "[base]") {
  CHECK(printable("a\nb\x1b[2J") == "a\\x0ab\\x1b[2J");
}

}  // namespace
}  // namespace tuff::base

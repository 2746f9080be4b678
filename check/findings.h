// Reports each fault once for the site where it happens, and counts how often it does.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <mutex>
#include <string_view>

#include "base/diagnostics/reports.h"
#include "check/command.h"

namespace tuff::check {

// The kinds of fault, by the names that reports, SARIF files and suppressions use.
namespace rule {
inline constexpr const char* missing_barrier = "missing-barrier";
inline constexpr const char* race = "race";
inline constexpr const char* uninitialised = "uninitialised";
inline constexpr const char* unset_state = "unset-state";
inline constexpr const char* out_of_bounds = "out-of-bounds";
inline constexpr const char* undefined = "undefined-operation";
inline constexpr const char* not_finite = "not-finite";
inline constexpr const char* lifetime = "lifetime";
}  // namespace rule

using Site = std::array<uint64_t, 3>;
// The same in every frame: from a shader's instruction, or else from a command's call and labels.
uint64_t site_of(const shader_store::Shader& shader, uint32_t word_offset);
uint64_t site_of(const Command& command);
uint64_t site_of(const Use& use);
uint64_t site_of(std::string_view text);

struct Finding {
  const char* rule;
  std::string text;
  std::string place;  // In a shader's source, if it has one.
};

class Findings {
 public:
  Findings() = default;
  ~Findings();  // Tells the counts.
  Findings(const Findings&) = delete;
  Findings& operator=(const Findings&) = delete;

  // `describe` is called only for a new site.
  void add(const Site& site, const std::function<Finding()>& describe, uint64_t count = 1);

 private:
  struct Entry {
    base::Report report;
    uint64_t count = 0;
    bool is_suppressed = false;
  };

  std::mutex mutex_;
  std::map<Site, Entry> entries_;
};

}  // namespace tuff::check

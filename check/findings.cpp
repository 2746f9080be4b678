#include "check/findings.h"

#include <bit>
#include <utility>

namespace tuff::check {

uint64_t site_of(std::string_view text) { return std::hash<std::string_view>{}(text); }

uint64_t site_of(const shader_store::Shader& shader, uint32_t word_offset) { return shader.key()[0] + word_offset; }

uint64_t site_of(const Command& command) {
  return site_of(command.call) * 31 + (command.labels ? site_of(*command.labels) : 0);
}

uint64_t site_of(const Use& use) {
  return use.shader ? site_of(*use.shader, use.word_offset) : site_of(*use.command) + use.access;
}

Findings::~Findings() {
  for (const auto& [site, entry] : entries_) {
    if (entry.is_suppressed || entry.count <= 1) continue;
    base::recount(entry.report, entry.count);
  }
}

void Findings::add(const Site& site, const std::function<Finding()>& describe, uint64_t count) {
  const std::lock_guard lock(mutex_);
  Entry& entry = entries_[site];
  if (entry.count == 0) {
    Finding finding = describe();
    entry.report = {"Tuff-check", std::move(finding.text), true, finding.rule, std::move(finding.place)};
    entry.is_suppressed = !base::report(entry.report);
  }
  const uint64_t before = std::exchange(entry.count, entry.count + count);
  // Now and then, since a program may never destroy its device.
  if (!entry.is_suppressed && entry.count > 1 && std::bit_width(before) != std::bit_width(entry.count))
    base::recount(entry.report, entry.count);
}

}  // namespace tuff::check

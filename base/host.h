// How much of the machine this process may use, counting its affinity and its cgroups.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace tuff::base {

uint32_t usable_cpu_count();
uint64_t usable_memory_bytes();

// Whole CPUs, rounded up, from the text of a cgroup's `cpu.max`. Nothing if it sets no quota.
std::optional<uint32_t> parse_cpu_quota(const std::string& text);

}  // namespace tuff::base

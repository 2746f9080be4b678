// How much of the machine this process may use, counting its affinity and its cgroups.
#pragma once

#include <cstdint>
#include <string>

namespace tuff::base {

// `root` stands before the paths in /proc and /sys.
uint32_t usable_cpu_count(const std::string& root = {});
uint64_t usable_memory_bytes(const std::string& root = {});

}  // namespace tuff::base

#include "base/host.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace tuff::base {
namespace {

std::string read_small_file(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "re");
  if (file == nullptr) return {};
  std::array<char, 4096> buffer;
  const size_t size = std::fread(buffer.data(), 1, buffer.size(), file);
  std::fclose(file);
  return {buffer.data(), size};
}

// The folders of this process's version 2 cgroup and of its ancestors, since a limit on any of them applies.
std::vector<std::string> cgroup_folders() {
  const std::string root = "/sys/fs/cgroup";
  std::vector<std::string> folders = {root};
  const std::string lines = "\n" + read_small_file("/proc/self/cgroup");
  const size_t line = lines.find("\n0::/");
  if (line == std::string::npos) return folders;
  const size_t start = line + 4;
  for (std::string path = lines.substr(start, lines.find('\n', start) - start); path.size() > 1;
       path.resize(path.rfind('/'))) {
    folders.push_back(root + path);
  }
  return folders;
}

}  // namespace

std::optional<uint32_t> parse_cpu_quota(const std::string& text) {
  char* rest = nullptr;
  const int64_t quota = std::strtoll(text.c_str(), &rest, 10);
  const int64_t period = std::strtoll(rest, nullptr, 10);
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<uint32_t>(std::min<int64_t>((quota - 1) / period + 1, UINT32_MAX));
}

uint32_t usable_cpu_count() {
  cpu_set_t allowed;
  const bool known = sched_getaffinity(0, sizeof(allowed), &allowed) == 0;
  auto count = static_cast<uint32_t>(std::max<int64_t>(known ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN), 1));
  const auto limit_by = [&](const std::string& text) {
    count = std::min(count, parse_cpu_quota(text).value_or(count));
  };
  for (const std::string& folder : cgroup_folders()) limit_by(read_small_file(folder + "/cpu.max"));
  limit_by(read_small_file("/sys/fs/cgroup/cpu/cpu.cfs_quota_us") +
           read_small_file("/sys/fs/cgroup/cpu/cpu.cfs_period_us"));
  return count;
}

uint64_t usable_memory_bytes() {
  uint64_t bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  const auto limit_by = [&](const std::string& path) {
    const uint64_t limit = std::strtoull(read_small_file(path).c_str(), nullptr, 10);
    if (limit != 0) bytes = std::min(bytes, limit);
  };
  for (const std::string& folder : cgroup_folders()) limit_by(folder + "/memory.max");
  limit_by("/sys/fs/cgroup/memory/memory.limit_in_bytes");
  return bytes;
}

}  // namespace tuff::base

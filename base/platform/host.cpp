#include "base/platform/host.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <string_view>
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

// The folders of this process's cgroup and of its ancestors, since a limit on any of them applies. Version 1 has a tree
// for each controller, and version 2 has one, for which the controller is empty.
std::vector<std::string> cgroup_folders(const std::string& root, std::string_view memberships,
                                        const std::string& controller) {
  const std::string tree = root + "/sys/fs/cgroup/" + controller;
  std::vector<std::string> folders = {tree};
  for (std::string_view rest = memberships; !rest.empty();) {
    // A line is NUMBER:CONTROLLER,CONTROLLER:PATH.
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    const size_t first = line.find(':') + 1;
    const size_t last = line.find(":/", first);
    if (last == std::string_view::npos) continue;
    const std::string controllers = ',' + std::string(line.substr(first, last - first)) + ',';
    if (controllers.find(',' + controller + ',') == std::string::npos) continue;
    for (std::string path(line.substr(last + 1)); path.size() > 1; path.resize(path.rfind('/')))
      folders.push_back(tree + path);
  }
  return folders;
}

}  // namespace

uint32_t usable_cpu_count(const std::string& root) {
  cpu_set_t allowed;
  const bool known = sched_getaffinity(0, sizeof(allowed), &allowed) == 0;
  int64_t count = std::max<int64_t>(known ? CPU_COUNT(&allowed) : sysconf(_SC_NPROCESSORS_ONLN), 1);
  const auto limit_by = [&](const std::string& quota_and_period) {
    char* rest = nullptr;
    const int64_t quota = std::strtoll(quota_and_period.c_str(), &rest, 10);
    const int64_t period = std::strtoll(rest, nullptr, 10);
    if (quota > 0 && period > 0) count = std::min(count, (quota - 1) / period + 1);
  };
  const std::string memberships = read_small_file(root + "/proc/self/cgroup");
  for (const std::string& folder : cgroup_folders(root, memberships, ""))
    limit_by(read_small_file(folder + "/cpu.max"));
  for (const std::string& folder : cgroup_folders(root, memberships, "cpu"))
    limit_by(read_small_file(folder + "/cpu.cfs_quota_us") + read_small_file(folder + "/cpu.cfs_period_us"));
  return static_cast<uint32_t>(count);
}

uint64_t usable_memory_bytes(const std::string& root) {
  uint64_t bytes = static_cast<uint64_t>(sysconf(_SC_PHYS_PAGES)) * static_cast<uint64_t>(sysconf(_SC_PAGESIZE));
  const auto limit_by = [&](const std::string& path) {
    const uint64_t limit = std::strtoull(read_small_file(path).c_str(), nullptr, 10);
    if (limit != 0) bytes = std::min(bytes, limit);
  };
  const std::string memberships = read_small_file(root + "/proc/self/cgroup");
  for (const std::string& folder : cgroup_folders(root, memberships, "")) limit_by(folder + "/memory.max");
  for (const std::string& folder : cgroup_folders(root, memberships, "memory"))
    limit_by(folder + "/memory.limit_in_bytes");
  return bytes;
}

}  // namespace tuff::base

#include "base/platform/host.h"

#include <fstream>

#include "tests/support/catch.h"
#include "tests/support/temporary_folder.h"

namespace tuff::base {
namespace {

struct MockSystem : test::TemporaryFolder {
  void put(const std::string& path, const std::string& line) const {
    std::filesystem::create_directories(std::filesystem::path(root + path).parent_path());
    std::ofstream(root + path) << line << '\n';
  }
};

TEST_CASE_METHOD(MockSystem, "the least memory limit of a cgroup and its ancestors applies", "[base]") {
  const bool is_version_2 = GENERATE(false, true);
  const auto limit = [&](const std::string& group, const std::string& bytes) {
    put(is_version_2 ? "/sys/fs/cgroup" + group + "/memory.max"
                     : "/sys/fs/cgroup/memory" + group + "/memory.limit_in_bytes",
        bytes);
  };
  const uint64_t installed_bytes = usable_memory_bytes(root);
  put("/proc/self/cgroup", is_version_2 ? "0::/jobs/ours" : "5:cpu:/other\n4:memory:/jobs/ours\n0::/");
  limit("/other", "1000");
  limit("/jobs/ours", is_version_2 ? "max" : "9223372036854771712");
  CHECK(usable_memory_bytes(root) == installed_bytes);
  limit("/jobs/ours", "50000000");
  CHECK(usable_memory_bytes(root) == 50'000'000);
  limit("/jobs", "40000000");
  CHECK(usable_memory_bytes(root) == 40'000'000);
  limit("", "30000000");  // A container sees its own cgroup at the top.
  CHECK(usable_memory_bytes(root) == 30'000'000);
}

TEST_CASE_METHOD(MockSystem, "a cgroup's quota rounds up to whole CPUs", "[base]") {
  const bool is_version_2 = GENERATE(false, true);
  const auto count_with = [&](const std::string& quota) {
    if (is_version_2) {
      put("/sys/fs/cgroup/ours/cpu.max", quota + " 100000");
    } else {
      put("/sys/fs/cgroup/cpu/ours/cpu.cfs_quota_us", quota);
      put("/sys/fs/cgroup/cpu/ours/cpu.cfs_period_us", "100000");
    }
    return usable_cpu_count(root);
  };
  const uint32_t allowed = usable_cpu_count(root);
  put("/proc/self/cgroup", is_version_2 ? "0::/ours" : "3:cpuset:/other\n2:cpu,cpuacct:/ours");
  CHECK(count_with(is_version_2 ? "max" : "-1") == allowed);
  CHECK(count_with("100000") == 1);
  CHECK(count_with("100001") == std::min(allowed, 2U));
}

}  // namespace
}  // namespace tuff::base

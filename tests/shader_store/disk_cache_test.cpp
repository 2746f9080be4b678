#include "shader_store/disk_cache.h"

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>

#include "tests/support/catch.h"
#include "tests/support/temporary_folder.h"

namespace tuff::shader_store {
namespace {

namespace fs = std::filesystem;

constexpr Build some_build{7, base::CpuLevel::v3};

std::vector<std::byte> inputs_numbered(uint32_t number) {
  return write_inputs({.spirv = {number}, .entry_point = "main"});
}

std::vector<std::byte> record_numbered(uint32_t number) {
  return write_record(some_build, inputs_numbered(number), {}, std::vector<std::byte>(5000, std::byte(number)));
}

struct CacheFolder : test::TemporaryFolder {
  [[nodiscard]] std::vector<fs::path> files() const {
    std::vector<fs::path> found;
    for (const auto& entry : fs::recursive_directory_iterator(root)) {
      if (entry.is_regular_file()) found.push_back(entry.path());
    }
    return found;
  }
};

TEST_CASE_METHOD(CacheFolder, "a stored record is found by its own build and inputs alone", "[shader]") {
  DiskCache(root + "/new/folder").store(record_numbered(1));
  const DiskCache cache(root + "/new/folder");
  CHECK(cache.find(some_build, inputs_numbered(1)) == record_numbered(1));
  CHECK(cache.find(some_build, inputs_numbered(2)).empty());
  CHECK(cache.find({8, some_build.cpu_level}, inputs_numbered(1)).empty());
  CHECK(fs::status(root + "/new/folder").permissions() == fs::perms::owner_all);
  CHECK(fs::status(files().at(0)).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
}

TEST_CASE_METHOD(CacheFolder, "a damaged entry is missing, and storing mends it", "[shader]") {
  const DiskCache cache(root);
  cache.store(record_numbered(1));
  const fs::path file = files().at(0);
  SECTION("cut") { fs::resize_file(file, GENERATE(0, 10, 3000)); }
  SECTION("altered") { std::fstream(file).seekp(4000).put('x'); }
  SECTION("another shader's") {
    const std::vector<std::byte> other = record_numbered(2);
    std::ofstream(file).write(reinterpret_cast<const char*>(other.data()), other.size());
  }
  CHECK(cache.find(some_build, inputs_numbered(1)).empty());
  cache.store(record_numbered(1));
  CHECK(cache.find(some_build, inputs_numbered(1)) == record_numbered(1));
}

TEST_CASE_METHOD(CacheFolder, "the cache stays within its size, and keeps what is new", "[shader]") {
  constexpr uint64_t size_bytes = 2 << 20;
  const DiskCache cache(root, size_bytes);
  for (uint32_t number = 0; number < 600; ++number) cache.store(record_numbered(number));
  CHECK(cache.usage().bytes <= size_bytes);
  CHECK(cache.usage().bytes > size_bytes / 2);
  CHECK_FALSE(cache.find(some_build, inputs_numbered(599)).empty());

  std::ofstream(root + "/00/notes.txt") << "not the cache's";
  cache.clear();
  CHECK(files() == std::vector<fs::path>{root + "/00/notes.txt"});
}

TEST_CASE_METHOD(CacheFolder, "a folder that others may write to, or that cannot be made, is not used", "[shader]") {
  std::string folder = root;
  SECTION("shared") { fs::permissions(root, fs::perms::all); }
  SECTION("impossible") { folder = "/dev/null/tuff"; }
  const DiskCache cache(folder);
  cache.store(record_numbered(1));
  CHECK(cache.why_unusable());
  CHECK(files().empty());
}

TEST_CASE_METHOD(CacheFolder, "writers that are killed or find no room leave only whole records", "[shader]") {
  const DiskCache cache(root, 2 << 20);
  std::vector<pid_t> writers;
  for (int writer = 0; writer < 4; ++writer) {
    writers.push_back(fork());
    if (writers.back() != 0) continue;
    const rlimit small_files{1000, 1000};
    if (writer == 0) setrlimit(RLIMIT_FSIZE, &small_files);
    for (uint32_t number = 0;; ++number) cache.store(record_numbered(number % 8));
  }
  for (uint32_t found = 0, number = 0; found < 2000; number = (number + 1) % 8) {
    const std::vector<std::byte> record = cache.find(some_build, inputs_numbered(number));
    if (record.empty()) continue;
    ++found;
    if (record != record_numbered(number)) FAIL_CHECK("record " << number << " is wrong");
  }
  for (const pid_t writer : writers) {
    int status = 0;
    kill(writer, SIGKILL);
    waitpid(writer, &status, 0);
    CHECK(WTERMSIG(status) == SIGKILL);
  }
  for (const fs::path& file : files())
    CHECK((file.has_extension() || fs::file_size(file) == record_numbered(0).size()));
}

}  // namespace
}  // namespace tuff::shader_store

#include "shader_store/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cinttypes>
#include <system_error>

#include "base/diagnostics/log.h"
#include "base/values/integer_math.h"

namespace tuff::shader_store {
namespace {

// Each has its own share of the size, so making room reads one small folder and needs no index or lock.
constexpr uint64_t bucket_count = 64;
constexpr uint64_t disk_block_bytes = 4096;
constexpr const char* record_prefix = "shader-";

class OpenFile {
 public:
  explicit OpenFile(int descriptor) : descriptor_(descriptor) {}
  ~OpenFile() {
    if (descriptor_ >= 0) close(descriptor_);
  }
  OpenFile(const OpenFile&) = delete;
  OpenFile& operator=(const OpenFile&) = delete;
  operator int() const { return descriptor_; }

 private:
  int descriptor_;
};

struct CacheEntry {
  std::pair<time_t, int64_t> last_use;
  uint64_t bytes;
  std::string path;
};

// Files that a killed process left half written are among them, and so age out.
std::vector<CacheEntry> list_bucket(const std::string& bucket) {
  std::vector<CacheEntry> entries;
  const std::unique_ptr<DIR, int (*)(DIR*)> folder(opendir(bucket.c_str()), closedir);
  if (!folder) return entries;
  // NOLINTNEXTLINE(concurrency-mt-unsafe): no other thread has this stream.
  while (const dirent* entry = readdir(folder.get())) {
    struct stat status{};
    if (!std::string_view(entry->d_name).starts_with(record_prefix) ||
        fstatat(dirfd(folder.get()), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
      continue;
    entries.push_back({{status.st_mtim.tv_sec, status.st_mtim.tv_nsec},
                       base::align_up(static_cast<uint64_t>(status.st_size), disk_block_bytes),
                       bucket + "/" + entry->d_name});
  }
  return entries;
}

void shrink_bucket(const std::string& bucket, uint64_t most_bytes) {
  std::vector<CacheEntry> entries = list_bucket(bucket);
  std::ranges::sort(entries, std::greater(), &CacheEntry::last_use);
  uint64_t total_bytes = 0;
  for (const CacheEntry& entry : entries) {
    total_bytes += entry.bytes;
    if (total_bytes > most_bytes) unlink(entry.path.c_str());
  }
}

bool is_private(const struct stat& status) {
  return status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0;
}

// A write past this limit would end the host with SIGXFSZ.
uint64_t largest_file_bytes() {
  rlimit limit{};
  return getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : 0;
}

}  // namespace

DiskCache::DiskCache(std::string folder, uint64_t size_bytes)
    : folder_(std::move(folder)), bucket_bytes_(size_bytes / bucket_count) {
  struct stat status{};
  if (stat(folder_.c_str(), &status) != 0) {
    for (size_t end = 0; end != std::string::npos;) {
      end = folder_.find('/', end + 1);
      mkdir(folder_.substr(0, end).c_str(), 0700);
    }
    const int reason = errno;
    if (stat(folder_.c_str(), &status) != 0) why_unusable_ = std::generic_category().message(reason);
  }
  if (why_unusable_) return;
  if (!S_ISDIR(status.st_mode)) {
    why_unusable_ = "it is not a folder";
  } else if (!is_private(status)) {
    why_unusable_ = "another user owns it or may write to it";
  }
}

std::string DiskCache::bucket_path(uint64_t bucket) const {
  return base::format_text("%s/%02" PRIx64, folder_.c_str(), bucket);
}

std::string DiskCache::path_of(Build build, std::span<const std::byte> inputs) const {
  const Key key = key_of(inputs);
  return base::format_text("%s/%s%016" PRIx64 "%016" PRIx64 "-%016" PRIx64 "-%u",
                           bucket_path(key[0] % bucket_count).c_str(), record_prefix, key[0], key[1], build.compiler,
                           static_cast<unsigned>(build.cpu_level));
}

std::vector<std::byte> DiskCache::find(Build build, std::span<const std::byte> inputs) const {
  if (why_unusable_) return {};
  const OpenFile file(open(path_of(build, inputs).c_str(), O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK));
  struct stat status{};
  if (fstat(file, &status) != 0 || !is_private(status) || static_cast<uint64_t>(status.st_size) > bucket_bytes_)
    return {};
  std::vector<std::byte> bytes(status.st_size);
  if (read(file, bytes.data(), bytes.size()) != status.st_size) return {};

  const base::Result<Record> record = read_record(bytes);
  if (!record || record->build != build || !std::ranges::equal(record->inputs, inputs)) return {};
  futimens(file, nullptr);  // What was used last goes last.
  return bytes;
}

void DiskCache::store(std::span<const std::byte> record) const {
  const base::Result<Record> parts = read_record(record);
  const uint64_t size_bytes = base::align_up(uint64_t{record.size()}, disk_block_bytes);
  if (why_unusable_ || !parts || size_bytes > std::min(bucket_bytes_, largest_file_bytes())) return;
  const std::string path = path_of(parts->build, parts->inputs);
  const std::string bucket = path.substr(0, path.rfind('/'));
  mkdir(bucket.c_str(), 0700);
  shrink_bucket(bucket, bucket_bytes_ - size_bytes);

  std::string draft = path + ".XXXXXX";
  const OpenFile file(mkostemp(draft.data(), O_CLOEXEC));
  if (file < 0) return;
  const bool is_whole = write(file, record.data(), record.size()) == static_cast<ssize_t>(record.size());
  if (!is_whole || rename(draft.c_str(), path.c_str()) != 0) unlink(draft.c_str());
}

DiskCache::Usage DiskCache::usage() const {
  Usage usage;
  for (uint64_t bucket = 0; bucket < bucket_count; ++bucket) {
    for (const CacheEntry& entry : list_bucket(bucket_path(bucket)))
      usage = {usage.records + 1, usage.bytes + entry.bytes};
  }
  return usage;
}

void DiskCache::clear() const {
  for (uint64_t bucket = 0; bucket < bucket_count; ++bucket) {
    for (const CacheEntry& entry : list_bucket(bucket_path(bucket))) unlink(entry.path.c_str());
    rmdir(bucket_path(bucket).c_str());
  }
}

}  // namespace tuff::shader_store

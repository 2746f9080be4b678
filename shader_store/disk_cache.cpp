#include "shader_store/disk_cache.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>

#include "base/diagnostics/log.h"
#include "base/platform/files.h"
#include "base/values/integer_math.h"

namespace tuff::shader_store {
namespace {

// Each has its own share of the size, so making room reads one small folder and needs no index or lock.
constexpr uint64_t bucket_count = 64;
constexpr uint64_t disk_block_bytes = 4096;
constexpr const char* record_prefix = "shader-";

struct CacheEntry {
  std::chrono::nanoseconds last_use;
  uint64_t bytes;
  std::string path;
};

// Files that a killed process left half written are among them, and so age out.
std::vector<CacheEntry> list_bucket(const std::string& bucket) {
  std::vector<CacheEntry> entries;
  for (const auto& [name, facts] : base::list_folder(bucket)) {
    if (name.starts_with(record_prefix))
      entries.push_back(
          {facts.last_change, base::align_up(facts.size_bytes, disk_block_bytes), (bucket + '/').append(name)});
  }
  return entries;
}

void shrink_bucket(const std::string& bucket, uint64_t most_bytes) {
  std::vector<CacheEntry> entries = list_bucket(bucket);
  std::ranges::sort(entries, std::greater(), &CacheEntry::last_use);
  uint64_t total_bytes = 0;
  for (const CacheEntry& entry : entries) {
    total_bytes += entry.bytes;
    if (total_bytes > most_bytes) std::remove(entry.path.c_str());
  }
}

}  // namespace

DiskCache::DiskCache(std::string folder, uint64_t size_bytes)
    : folder_(std::move(folder)), bucket_bytes_(size_bytes / bucket_count) {
  std::optional<base::FileFacts> facts = base::facts_of(folder_);
  if (!facts) {
    for (size_t end = 0; end != std::string::npos;) {
      end = folder_.find('/', end + 1);
      base::make_private_folder(folder_.substr(0, end));
    }
    why_unusable_ = base::last_system_error();
    facts = base::facts_of(folder_);
    if (!facts) return;
    why_unusable_.reset();
  }
  if (!facts->is_folder) {
    why_unusable_ = "it is not a folder";
  } else if (!facts->is_private) {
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
  const base::File file = base::File::open_to_read(path_of(build, inputs));
  const std::optional<base::FileFacts> facts = file.facts();
  if (!facts || !facts->is_private || facts->size_bytes > bucket_bytes_) return {};
  std::vector<std::byte> bytes(facts->size_bytes);
  if (!file.read(bytes)) return {};

  const base::Result<Record> record = read_record(bytes);
  if (!record || record->build != build || !std::ranges::equal(record->inputs, inputs)) return {};
  file.mark_as_changed();  // What was used last goes last.
  return bytes;
}

void DiskCache::store(std::span<const std::byte> record) const {
  const base::Result<Record> parts = read_record(record);
  const uint64_t size_bytes = base::align_up(uint64_t{record.size()}, disk_block_bytes);
  if (why_unusable_ || !parts || size_bytes > std::min(bucket_bytes_, base::largest_file_bytes())) return;
  const std::string path = path_of(parts->build, parts->inputs);
  const std::string bucket = path.substr(0, path.rfind('/'));
  base::make_private_folder(bucket);
  shrink_bucket(bucket, bucket_bytes_ - size_bytes);

  std::string draft = path;
  const base::File file = base::File::create_unique(draft);
  if (file && (!file.write(record) || std::rename(draft.c_str(), path.c_str()) != 0)) std::remove(draft.c_str());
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
    for (const CacheEntry& entry : list_bucket(bucket_path(bucket))) std::remove(entry.path.c_str());
    if (const auto facts = base::facts_of(bucket_path(bucket)); facts && facts->is_folder)
      std::remove(bucket_path(bucket).c_str());
  }
}

}  // namespace tuff::shader_store

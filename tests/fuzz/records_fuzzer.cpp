// Any bytes, as a shader binary, as a pipeline cache and as an entry of the disk cache. Nothing that loads is run.
#include <unistd.h>

#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <fstream>

#include "shader_store/disk_cache.h"
#include "shader_store/record.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace tuff::shader_store {
namespace {

using Bytes = std::vector<std::byte>;

// Otherwise every mutation would end at the checksum. The offsets are those of docs/compiler.md.
Bytes with_right_checksum(Bytes bytes) {
  const size_t size = record_size(bytes);
  if (size == 0 || size > bytes.size()) return bytes;
  const uint64_t checksum = XXH3_64bits(&bytes[24], size - 24);
  std::memcpy(&bytes[16], &checksum, sizeof(checksum));
  return bytes;
}

class TamperedCache {
 public:
  TamperedCache() {
    cache_.store(record_);
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder_)) {
      if (entry.is_regular_file()) file_ = entry;
    }
  }
  ~TamperedCache() {
    std::error_code ignored;
    std::filesystem::remove_all(folder_, ignored);
  }

  void read(const Bytes& bytes) const {
    std::ofstream(file_, std::ios::binary)
        .write(reinterpret_cast<const char*>(bytes.data()), static_cast<std::streamsize>(bytes.size()));
    const Bytes found = cache_.find({}, inputs_);
    if (!found.empty() && !std::ranges::equal(read_record(found)->inputs, inputs_)) std::abort();
  }

 private:
  std::filesystem::path folder_ = std::filesystem::temp_directory_path() / ("tuff-fuzz-" + std::to_string(getpid()));
  DiskCache cache_{folder_};
  Bytes inputs_ = write_inputs({});
  Bytes record_ = write_record({}, inputs_, {}, {});
  std::filesystem::path file_;
};

}  // namespace
}  // namespace tuff::shader_store

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size_bytes) {
  using namespace tuff::shader_store;
  static const TamperedCache disk;
  const std::span given = std::as_bytes(std::span(data, size_bytes));
  const Bytes bytes = with_right_checksum({given.begin(), given.end()});
  (void)Shader::load(bytes);
  MemoryCache().load(bytes);
  disk.read(bytes);
  return 0;
}

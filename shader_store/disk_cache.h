// Records kept between runs, a file each. Any number of processes may share the folder, and any of them may be killed.
// A fault of the disk only makes a record missing.
#pragma once

#include <optional>
#include <string>

#include "shader_store/record.h"

namespace tuff::shader_store {

class DiskCache {
 public:
  static constexpr uint64_t default_size_bytes = uint64_t{256} << 20;

  struct Usage {
    uint64_t records = 0;
    uint64_t bytes = 0;
  };

  // It holds machine code, so a folder that another user owns or may write to is not used.
  explicit DiskCache(std::string folder, uint64_t size_bytes = default_size_bytes);

  // Empty, unless it has a sound record with just this build and these inputs.
  [[nodiscard]] std::vector<std::byte> find(Build build, std::span<const std::byte> inputs) const;
  void store(std::span<const std::byte> record) const;

  [[nodiscard]] const std::optional<std::string>& why_unusable() const { return why_unusable_; }
  [[nodiscard]] Usage usage() const;
  void clear() const;  // Removes its own files and no others.

 private:
  [[nodiscard]] std::string path_of(Build build, std::span<const std::byte> inputs) const;
  [[nodiscard]] std::string bucket_path(uint64_t bucket) const;

  std::string folder_;
  uint64_t bucket_bytes_;
  std::optional<std::string> why_unusable_;
};

}  // namespace tuff::shader_store

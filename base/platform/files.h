// Files, where the standard library cannot say who owns one, keep it from a child process or refuse to follow a link.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>
#include "base/values/result.h"

namespace tuff::base {

struct FileFacts {
  bool is_folder = false;
  bool is_private = false;  // This user owns it, and no other may write to it.
  uint64_t size_bytes = 0;
  std::chrono::nanoseconds last_change{};
};

// One that failed to open is false, and so is whatever is tried with it. `last_system_error` tells why.
class File {
 public:
  File() = default;
  explicit File(int descriptor) : descriptor_(descriptor) {}  // Takes it over.
  ~File();
  File(File&& other) noexcept : descriptor_(other.release()) {}
  File& operator=(File&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }

  static File create(const std::string& path);
  // None of these three follows a link, and a new file is for this user alone. The last adds to the end of the path.
  static File open_to_read(const std::string& path);
  static File open_to_append(const std::string& path);
  static File create_unique(std::string& path);

  explicit operator bool() const { return descriptor_ >= 0; }
  [[nodiscard]] int descriptor() const { return descriptor_; }
  int release() { return std::exchange(descriptor_, -1); }

  [[nodiscard]] std::optional<FileFacts> facts() const;
  // All of the bytes, or false.
  [[nodiscard]] bool read(std::span<std::byte> bytes) const;
  [[nodiscard]] bool write(std::span<const std::byte> bytes) const;
  [[nodiscard]] bool write_at(uint64_t offset_bytes, std::span<const std::byte> bytes) const;
  void mark_as_changed() const;
  // Whether a read would not wait. That is how a sync file shows that it is signalled.
  [[nodiscard]] bool is_ready() const;

 private:
  int descriptor_ = -1;
};

// A file that a user wrote, without a byte-order mark. The error names the path.
Result<std::string> read_text_file(const std::string& path, size_t most_bytes);

File duplicate_file(int descriptor);
bool is_local_socket(int descriptor);

std::optional<FileFacts> facts_of(const std::string& path);
// Those of a link are its own.
std::vector<std::pair<std::string, FileFacts>> list_folder(const std::string& path);
void make_private_folder(const std::string& path);

// A write past this would end the process.
uint64_t largest_file_bytes();

// Of this thread's last call that failed.
std::string last_system_error();

}  // namespace tuff::base

// Memory that is shared with the application or with another process.
#pragma once

#include <memory>

#include "base/values/result.h"

namespace tuff::base {

class ExternalMemory {
 public:
  using Made = Result<std::unique_ptr<ExternalMemory>>;

  // The page after a file's mapping can be read.
  static Made create_file(uint64_t size_bytes);
  // The file is one that create_file made. The caller keeps its own descriptor.
  static Made import_file(int file, uint64_t size_bytes);
  // Whole pages of the application's. Nothing may touch a byte outside them.
  static Made import_pages(void* pointer, uint64_t size_bytes);

  ~ExternalMemory();
  ExternalMemory(const ExternalMemory&) = delete;
  ExternalMemory& operator=(const ExternalMemory&) = delete;

  [[nodiscard]] std::byte* data() const { return data_; }
  [[nodiscard]] int file() const { return file_; }
  [[nodiscard]] Result<int> duplicate_file() const;

 private:
  ExternalMemory() = default;
  Status map_file(uint64_t size_bytes);

  std::byte* data_ = nullptr;
  int file_ = -1;
  void* mapping_ = nullptr;
  size_t mapping_bytes_ = 0;
};

}  // namespace tuff::base

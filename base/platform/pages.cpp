#include "base/platform/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <new>

#include <cstdio>
#include <cstring>

namespace tuff::base {

size_t page_bytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

size_t most_mappings() {
  size_t count = 65530;  // Linux's default.
  if (std::FILE* file = std::fopen("/proc/sys/vm/max_map_count", "re")) {
    if (size_t given = 0; std::fscanf(file, "%zu", &given) == 1) count = given;
    std::fclose(file);
  }
  return count;
}

Pages Pages::shareable(size_t size_bytes) {
  void* mapped = mmap(nullptr, size_bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  Pages pages;
  pages.data_ = static_cast<std::byte*>(mapped);
  pages.size_bytes_ = size_bytes;
  return pages;
}

Pages::Pages(size_t size_bytes) {
  void* mapped = mmap(nullptr, size_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  data_ = static_cast<std::byte*>(mapped);
  size_bytes_ = size_bytes;
}

Pages::~Pages() {
  if (data_ != nullptr) munmap(data_, size_bytes_);
}

void Pages::forbid(size_t offset_bytes, size_t size_bytes) {
  if (mprotect(data_ + offset_bytes, size_bytes, PROT_NONE) != 0) throw std::bad_alloc();
}

bool Pages::make_executable(size_t offset_bytes, size_t size_bytes) {
  if (mprotect(data_ + offset_bytes, size_bytes, PROT_READ | PROT_EXEC) != 0) return false;
  char* first = reinterpret_cast<char*>(data_ + offset_bytes);
  __builtin___clear_cache(first, first + size_bytes);
  return true;
}

void Pages::discard(size_t offset_bytes, size_t size_bytes) {
  madvise(data_ + offset_bytes, size_bytes, MADV_DONTNEED);
}

bool Pages::make_shareable(size_t offset_bytes, size_t size_bytes) {
  const Pages copy = shareable(size_bytes);
  const size_t step = page_bytes();
  for (size_t at = 0; at < size_bytes; at += step) {
    // A page of zeros is not copied, so that it still costs nothing.
    const std::byte* page = data_ + offset_bytes + at;
    if (page[0] != std::byte{0} || std::memcmp(page, page + 1, step - 1) != 0) std::memcpy(copy.data_ + at, page, step);
  }
  return show(offset_bytes, size_bytes, copy.data_);
}

// Moving no bytes of a shared mapping makes a second mapping of its pages, without a file descriptor.
bool Pages::show(size_t offset_bytes, size_t size_bytes, std::byte* shareable_pages) {
  return mremap(shareable_pages, 0, size_bytes, MREMAP_MAYMOVE | MREMAP_FIXED, data_ + offset_bytes) != MAP_FAILED;
}

bool Pages::show_zeros(size_t offset_bytes, size_t size_bytes) {
  constexpr int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
  return mmap(data_ + offset_bytes, size_bytes, PROT_READ | PROT_WRITE, flags, -1, 0) != MAP_FAILED;
}

void Pages::avoid_large_pages() { madvise(data_, size_bytes_, MADV_NOHUGEPAGE); }

void Pages::prefer_large_pages(size_t offset_bytes, size_t size_bytes) {
  madvise(data_ + offset_bytes, size_bytes, MADV_HUGEPAGE);
}

}  // namespace tuff::base

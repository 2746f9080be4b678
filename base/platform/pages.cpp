#include "base/platform/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <new>

namespace tuff::base {

size_t page_bytes() { return static_cast<size_t>(sysconf(_SC_PAGESIZE)); }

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

void Pages::avoid_large_pages() { madvise(data_, size_bytes_, MADV_NOHUGEPAGE); }

void Pages::prefer_large_pages(size_t offset_bytes, size_t size_bytes) {
  madvise(data_ + offset_bytes, size_bytes, MADV_HUGEPAGE);
}

}  // namespace tuff::base

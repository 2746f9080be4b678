#include "base/platform/external_memory.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "base/platform/pages.h"

namespace tuff::base {
namespace {

Error system_refuses(const char* what, ErrorKind kind = ErrorKind::out_of_device_memory) {
  return {kind, what + (": " + std::generic_category().message(errno))};
}

}  // namespace

ExternalMemory::~ExternalMemory() {
  if (mapping_ != nullptr) munmap(mapping_, mapping_bytes_);
  if (file_ >= 0) close(file_);
}

Status ExternalMemory::map_file(uint64_t size_bytes) {
  mapping_bytes_ = size_bytes + page_bytes();
  void* mapped = mmap(nullptr, mapping_bytes_, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) return system_refuses("there is no address space for the memory");
  data_ = static_cast<std::byte*>(mapping_ = mapped);
  if (mmap(mapped, size_bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, file_, 0) == MAP_FAILED)
    return system_refuses("the memory's file cannot be mapped");
  return Done{};
}

ExternalMemory::Made ExternalMemory::create_file(uint64_t size_bytes) {
  std::unique_ptr<ExternalMemory> memory(new ExternalMemory);
  const int file = memory->file_ = memfd_create("tuff-memory", MFD_CLOEXEC | MFD_ALLOW_SEALING);
  // The seal keeps another process from cutting the file short under a shader.
  if (file < 0 || ftruncate(file, static_cast<off_t>(size_bytes)) != 0 || fcntl(file, F_ADD_SEALS, F_SEAL_SHRINK) != 0)
    return system_refuses("no file can be made for the memory");
  if (const Status mapped = memory->map_file(size_bytes); !mapped) return mapped.error();
  return memory;
}

ExternalMemory::Made ExternalMemory::import_file(int file, uint64_t size_bytes) {
  struct stat status{};
  const int seals = fcntl(file, F_GET_SEALS);
  if (seals < 0 || (seals & F_SEAL_SHRINK) == 0 || fstat(file, &status) != 0 ||
      static_cast<uint64_t>(status.st_size) < size_bytes)
    return Error{ErrorKind::invalid_input, "the file is not memory of this size that Tuff exported"};
  std::unique_ptr<ExternalMemory> memory(new ExternalMemory);
  memory->file_ = fcntl(file, F_DUPFD_CLOEXEC, 0);
  if (const Status mapped = memory->map_file(size_bytes); !mapped) return mapped.error();
  return memory;
}

ExternalMemory::Made ExternalMemory::import_pages(void* pointer, uint64_t size_bytes) {
  if (pointer == nullptr || (reinterpret_cast<uintptr_t>(pointer) | size_bytes) % page_bytes() != 0)
    return Error{ErrorKind::invalid_input, "imported host memory must be whole pages"};
  std::unique_ptr<ExternalMemory> memory(new ExternalMemory);
  memory->data_ = static_cast<std::byte*>(pointer);
  return memory;
}

Result<int> ExternalMemory::duplicate_file() const {
  if (file_ < 0) return Error{ErrorKind::invalid_input, "the memory was not allocated for export"};
  const int copy = fcntl(file_, F_DUPFD_CLOEXEC, 0);
  if (copy < 0) return system_refuses("no file descriptor is left", ErrorKind::system);
  return copy;
}

}  // namespace tuff::base

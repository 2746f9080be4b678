#include "shader_store/code_memory.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <mutex>
#include <system_error>

#include "base/platform/pages.h"
#include "base/values/integer_math.h"

namespace tuff::shader_store {
namespace {

constexpr size_t chunk_bytes = size_t{1} << 20;

// Pages are handed out once. A chunk goes back to the system with the last of its shaders.
class ChunkPool {
 public:
  CodeMemory take(size_t size_bytes) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<base::Pages> chunk = current_.lock();
    if (!chunk || chunk->size_bytes() - used_bytes_ < size_bytes) {
      current_ = chunk = std::make_shared<base::Pages>(std::max(size_bytes, chunk_bytes));
      used_bytes_ = 0;
    }
    std::byte* start = chunk->data() + std::exchange(used_bytes_, used_bytes_ + size_bytes);
    return {start, [chunk, size_bytes](std::byte* pages) { madvise(pages, size_bytes, MADV_DONTNEED); }};
  }

 private:
  std::mutex mutex_;
  std::weak_ptr<base::Pages> current_;
  size_t used_bytes_ = 0;
};

}  // namespace

base::Result<CodeMemory> place_code(std::span<const std::byte> image) {
  static ChunkPool& pool = *new ChunkPool;  // Never destroyed: shaders may be made while static destructors run.
  const size_t size_bytes = base::align_up(image.size(), sysconf(_SC_PAGESIZE));
  CodeMemory code = pool.take(size_bytes);
  std::ranges::copy(image, code.get());
  if (mprotect(code.get(), size_bytes, PROT_READ | PROT_EXEC) != 0) {
    const std::string reason = std::generic_category().message(errno);
    return base::Error{base::ErrorKind::system, "the system refuses to make the shader's code executable: " + reason};
  }
  char* first = reinterpret_cast<char*>(code.get());
  __builtin___clear_cache(first, first + image.size());
  return code;
}

}  // namespace tuff::shader_store

#include "shader_store/code_memory.h"

#include <algorithm>
#include <mutex>

#include "base/platform/files.h"
#include "base/platform/pages.h"
#include "base/values/integer_math.h"

namespace tuff::shader_store {
namespace {

constexpr size_t chunk_bytes = size_t{1} << 20;

// Pages are handed out once. A chunk goes back to the system with the last of its shaders.
class ChunkPool {
 public:
  // The chunk, and where in it the pages start.
  std::pair<std::shared_ptr<base::Pages>, size_t> take(size_t size_bytes) {
    const std::lock_guard lock(mutex_);
    std::shared_ptr<base::Pages> chunk = current_.lock();
    if (!chunk || chunk->size_bytes() - used_bytes_ < size_bytes) {
      current_ = chunk = std::make_shared<base::Pages>(std::max(size_bytes, chunk_bytes));
      used_bytes_ = 0;
    }
    return {chunk, std::exchange(used_bytes_, used_bytes_ + size_bytes)};
  }

 private:
  std::mutex mutex_;
  std::weak_ptr<base::Pages> current_;
  size_t used_bytes_ = 0;
};

}  // namespace

base::Result<CodeMemory> place_code(std::span<const std::byte> image) {
  static ChunkPool& pool = *new ChunkPool;  // Never destroyed: shaders may be made while static destructors run.
  const size_t size_bytes = base::align_up(image.size(), base::page_bytes());
  const auto [chunk, offset_bytes] = pool.take(size_bytes);
  CodeMemory code(chunk->data() + offset_bytes,
                  [pages = chunk, size_bytes](std::byte* first) { pages->discard(first - pages->data(), size_bytes); });
  std::ranges::copy(image, code.get());
  if (!chunk->make_executable(offset_bytes, size_bytes)) {
    return base::Error{base::ErrorKind::system,
                       "the system refuses to make the shader's code executable: " + base::last_system_error()};
  }
  return code;
}

}  // namespace tuff::shader_store

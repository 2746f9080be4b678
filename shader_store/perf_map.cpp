#include "shader_store/perf_map.h"

#include <fcntl.h>
#include <unistd.h>

#include <cinttypes>

#include "base/diagnostics/log.h"

namespace tuff::shader_store {

void add_to_perf_map(const void* code, size_t size_bytes, std::string_view name) {
  const std::string path = base::format_text("/tmp/perf-%d.map", getpid());  // Where perf looks.
  const std::string line = base::format_text("%" PRIxPTR " %zx %s\n", reinterpret_cast<uintptr_t>(code), size_bytes,
                                             base::printable(name).c_str());
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC | O_NOFOLLOW, 0600);
  if (write(file, line.data(), line.size()) < 0)
    base::log(base::LogLevel::warning, "TUFF_PERF_MAP: cannot write %s", path.c_str());
  if (file >= 0) close(file);
}

}  // namespace tuff::shader_store

#include "shader_store/perf_map.h"

#include <cinttypes>

#include "base/diagnostics/log.h"
#include "base/platform/files.h"
#include "base/platform/process.h"

namespace tuff::shader_store {

void add_to_perf_map(const void* code, size_t size_bytes, std::string_view name) {
  const std::string path = base::format_text("/tmp/perf-%d.map", base::process_id());  // Where perf looks.
  const std::string line = base::format_text("%" PRIxPTR " %zx %s\n", reinterpret_cast<uintptr_t>(code), size_bytes,
                                             base::printable(name).c_str());
  if (!base::File::open_to_append(path).write(std::as_bytes(std::span(line))))
    base::log(base::LogLevel::warning, "TUFF_PERF_MAP: cannot write %s", path.c_str());
}

}  // namespace tuff::shader_store

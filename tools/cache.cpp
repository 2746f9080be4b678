#include <cinttypes>
#include <cstdio>
#include <stdexcept>

#include "base/diagnostics/log.h"
#include "base/settings.h"
#include "shader_store/disk_cache.h"
#include "tools/commands.h"

namespace tuff::tools {

int show_cache(bool clears) {
  const std::string& folder = base::settings().cache_folder;
  if (folder.empty()) {
    std::puts("The disk cache is off. TUFF_CACHE names a folder for it.");
    return 0;
  }
  const shader_store::DiskCache cache(folder);
  if (const auto& cause = cache.why_unusable()) throw std::runtime_error(*cause);
  if (clears) cache.clear();
  const shader_store::DiskCache::Usage usage = cache.usage();
  std::printf("%s: %" PRIu64 " shaders in %" PRIu64 " KiB, of at most %" PRIu64 " MiB\n",
              base::printable(folder).c_str(), usage.records, (usage.bytes + 1023) >> 10,
              shader_store::DiskCache::default_size_bytes >> 20);
  if (clears && usage.records != 0) throw std::runtime_error("some shaders could not be removed, or are being added");
  return 0;
}

}  // namespace tuff::tools

#include "tools/manifest.h"

#include <cstdlib>
#include <stdexcept>

#include "base/platform/process.h"

namespace tuff::tools {

std::filesystem::path own_manifest() {
  const std::filesystem::path folder = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  std::filesystem::path in_build = folder / "tuff_icd.json";
  if (exists(in_build)) return in_build;
  std::filesystem::path installed = (folder / TUFF_MANIFEST_FOLDER / "tuff_icd.json").lexically_normal();
  if (exists(installed)) return installed;
  throw std::runtime_error("the manifest " + installed.string() +
                           " is missing: install Tuff again, and move its folders only together");
}

void select_driver(const std::filesystem::path& manifest) {
  if (manifest.string().find(':') != std::string::npos)
    throw std::runtime_error("the loader would split " + manifest.string() + " at the colon: move Tuff elsewhere");
  for (const char* name : {"VK_DRIVER_FILES", "VK_ICD_FILENAMES"})
    base::set_environment_variable(name, manifest.c_str());
  for (const char* name : {"VK_ADD_DRIVER_FILES", "VK_LOADER_DRIVERS_SELECT", "VK_LOADER_DRIVERS_DISABLE"})
    base::unset_environment_variable(name);
}

}  // namespace tuff::tools

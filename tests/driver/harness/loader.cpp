#include "tests/driver/harness/loader.h"

#include <dlfcn.h>

#include <cstdlib>
#include <mutex>
#include <stdexcept>
#include <string>

namespace tuff::test {
namespace {

void prepare_process() {
  const char* other_driver = std::getenv("DRIVER_TESTS_MANIFEST");
  setenv("VK_DRIVER_FILES", other_driver != nullptr ? other_driver : TUFF_MANIFEST, 1);
  setenv("VK_LOADER_LAYERS_DISABLE", "~implicit~", 1);
  setenv("TUFF_CACHE", "off", 0);

  // conda-forge's layer needs the newer C++ library that lies beside it. A process has one libstdc++.so.6, so the layer
  // must load before the driver brings in the system's. This program's own copy is linked statically.
  if (dlopen(TUFF_TOOLS "/lib/libVkLayer_khronos_validation.so", RTLD_NOW) != nullptr) {
    setenv("VK_LAYER_PATH", TUFF_TOOLS "/share/vulkan/explicit_layer.d", 1);
  }
  constexpr const char* newer_loader = TUFF_TOOLS "/lib/libvulkan.so.1";
  dlopen(newer_loader, RTLD_NOW) != nullptr ? gfx::open_loader(newer_loader) : gfx::open_loader();
}

}  // namespace

bool validation_is_wanted() {
  const char* setting = std::getenv("DRIVER_TESTS_VALIDATION");
  return setting == nullptr || std::string(setting) != "0";
}

void choose_driver_and_loader() {
  static std::once_flag once;
  std::call_once(once, prepare_process);
}

void load_test_commands(VkInstance instance){
#define TUFF_FIND_COMMAND(name) name = reinterpret_cast<PFN_##name>(gfx::find_function(instance, #name));
    TUFF_TEST_COMMANDS(TUFF_FIND_COMMAND)
#undef TUFF_FIND_COMMAND
}

VkInstance create_instance(const VkInstanceCreateInfo& info) {
  choose_driver_and_loader();
  VkInstance instance = gfx::create_instance(info);
  gfx::load_functions_for_all_devices(instance);
  load_test_commands(instance);
  return instance;
}

void succeed(VkResult result, const char* file, int line) {
  if (result == VK_SUCCESS) return;
  throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": VkResult " + std::to_string(result));
}

}  // namespace tuff::test

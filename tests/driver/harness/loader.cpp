#include "tests/driver/harness/loader.h"

#include <dlfcn.h>

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace tuff::test {
namespace {

PFN_vkGetInstanceProcAddr open_loader() {
  const char* other_driver = std::getenv("DRIVER_TESTS_MANIFEST");
  setenv("VK_DRIVER_FILES", other_driver != nullptr ? other_driver : TUFF_MANIFEST, 1);
  setenv("VK_LOADER_LAYERS_DISABLE", "~implicit~", 1);
  setenv("TUFF_CACHE", "off", 0);

  // conda-forge's layer needs the newer C++ library that lies beside it. A process has one libstdc++.so.6, so the layer
  // must load before the driver brings in the system's. This program's own copy is linked statically.
  if (dlopen(TUFF_TOOLS "/lib/libVkLayer_khronos_validation.so", RTLD_NOW) != nullptr) {
    setenv("VK_LAYER_PATH", TUFF_TOOLS "/share/vulkan/explicit_layer.d", 1);
  }
  void* loader = dlopen(TUFF_TOOLS "/lib/libvulkan.so.1", RTLD_NOW);
  if (loader == nullptr) loader = dlopen("libvulkan.so.1", RTLD_NOW);
  if (loader == nullptr) throw std::runtime_error(std::string("no Vulkan loader, run scripts/setup: ") + dlerror());
  return reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(loader, "vkGetInstanceProcAddr"));
}

}  // namespace

bool validation_is_wanted() {
  const char* setting = std::getenv("DRIVER_TESTS_VALIDATION");
  return setting == nullptr || std::string(setting) != "0";
}

VkInstance create_instance(const VkInstanceCreateInfo& info) {
  static const PFN_vkGetInstanceProcAddr find_command = open_loader();
  VkInstance instance = VK_NULL_HANDLE;
  const VkResult result =
      reinterpret_cast<PFN_vkCreateInstance>(find_command(nullptr, "vkCreateInstance"))(&info, nullptr, &instance);
  if (result == VK_ERROR_LAYER_NOT_PRESENT) throw std::runtime_error("no validation layer: run scripts/setup");
  succeed(result);
#define TUFF_FIND_COMMAND(name) name = reinterpret_cast<PFN_##name>(find_command(instance, #name));
  TUFF_TEST_COMMANDS(TUFF_FIND_COMMAND)
#undef TUFF_FIND_COMMAND
  return instance;
}

void succeed(VkResult result, const char* file, int line) {
  if (result == VK_SUCCESS) return;
  throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": VkResult " + std::to_string(result));
}

}  // namespace tuff::test

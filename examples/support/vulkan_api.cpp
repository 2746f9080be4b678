#include "examples/support/vulkan_api.h"

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace gfx {
namespace {

PFN_vkGetInstanceProcAddr loader_entry = nullptr;  // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

std::string describe_result(VkResult result) {
  switch (result) {
    case VK_ERROR_OUT_OF_HOST_MEMORY:
    case VK_ERROR_OUT_OF_DEVICE_MEMORY:
      return "out of memory";
    case VK_ERROR_INITIALIZATION_FAILED:
      return "the driver could not initialise";
    case VK_ERROR_DEVICE_LOST:
      return "the device was lost";
    case VK_ERROR_LAYER_NOT_PRESENT:
      return "a requested layer is missing";
    case VK_ERROR_EXTENSION_NOT_PRESENT:
    case VK_ERROR_FEATURE_NOT_PRESENT:
      return "the driver lacks a feature that this program needs";
    case VK_ERROR_INCOMPATIBLE_DRIVER:
      return "no Vulkan driver could be loaded; check VK_ICD_FILENAMES";
    default:
      return "VkResult " + std::to_string(result);
  }
}

template <typename Function>
void assign_function(Function& function, PFN_vkVoidFunction address, const char* name) {
  if (address == nullptr) throw std::runtime_error(std::string("the Vulkan driver lacks ") + name);
  function = reinterpret_cast<Function>(address);
}

}  // namespace

void check(VkResult result, const char* call) {
  if (result != VK_SUCCESS) throw std::runtime_error(std::string(call) + " failed: " + describe_result(result));
}

void open_loader(const char* file) {
  if (loader_entry != nullptr) return;
  void* loader = dlopen(file, RTLD_NOW | RTLD_LOCAL);
  if (loader == nullptr)
    throw std::runtime_error(std::string("cannot open the Vulkan loader, ") + file + "; install libvulkan1");
  loader_entry = reinterpret_cast<PFN_vkGetInstanceProcAddr>(dlsym(loader, "vkGetInstanceProcAddr"));
  if (loader_entry == nullptr) throw std::runtime_error(file + std::string(" lacks vkGetInstanceProcAddr"));
}

PFN_vkVoidFunction find_function(VkInstance instance, const char* name) {
  open_loader();
  return loader_entry(instance, name);
}

VkInstance create_instance(const VkInstanceCreateInfo& info) {
  PFN_vkCreateInstance create = nullptr;
  assign_function(create, find_function(nullptr, "vkCreateInstance"), "vkCreateInstance");
  VkInstance instance = VK_NULL_HANDLE;
  check(create(&info, nullptr, &instance), "vkCreateInstance");
#define GFX_LOAD(name) assign_function(name, find_function(instance, #name), #name);
  GFX_INSTANCE_FUNCTIONS(GFX_LOAD)
#undef GFX_LOAD
  return instance;
}

void load_functions_for_all_devices(VkInstance instance) {
#define GFX_LOAD(name) name = reinterpret_cast<PFN_##name>(find_function(instance, #name));
  GFX_DEVICE_FUNCTIONS(GFX_LOAD)
  GFX_SHADER_OBJECT_FUNCTIONS(GFX_LOAD)
  GFX_OPTIONAL_FUNCTIONS(GFX_LOAD)
#undef GFX_LOAD
}

void load_device_functions(VkDevice device, bool shader_objects) {
#define GFX_LOAD(name) assign_function(name, vkGetDeviceProcAddr(device, #name), #name);
  GFX_DEVICE_FUNCTIONS(GFX_LOAD)
  if (shader_objects) {
    GFX_SHADER_OBJECT_FUNCTIONS(GFX_LOAD)
  }
#undef GFX_LOAD
#define GFX_TRY_TO_LOAD(name) name = reinterpret_cast<PFN_##name>(vkGetDeviceProcAddr(device, #name));
  GFX_OPTIONAL_FUNCTIONS(GFX_TRY_TO_LOAD)
#undef GFX_TRY_TO_LOAD
}

}  // namespace gfx

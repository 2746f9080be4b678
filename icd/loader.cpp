// The loader interface: the three exported functions, and the look-up of every other one by name.
#include <algorithm>
#include <cstring>

#include "base/settings.h"
#include "icd/checked/recording.h"
#include "icd/entry_points.h"
#include "icd/entry_table.h"
#include "icd/objects/device.h"
#include "icd/objects/instance.h"

namespace tuff::icd {
namespace {

// From version 5 the loader answers for the API version that the application asks for, so a driver need not refuse it.
constexpr uint32_t oldest_loader_interface = 5;
constexpr uint32_t newest_loader_interface = 7;

const EntryPoint* find_entry_point(const char* name) {
  if (name == nullptr) return nullptr;
  const std::span<const EntryPoint> table = entry_points();
  const auto is_before = [&](const EntryPoint& entry) { return std::strcmp(entry.name, name) < 0; };
  const auto found = std::partition_point(table.begin(), table.end(), is_before);
  return found != table.end() && std::strcmp(found->name, name) == 0 ? &*found : nullptr;
}

PFN_vkVoidFunction function_of(const EntryPoint& entry) {
  return base::settings().checks ? noting_state(entry.function) : entry.function;
}

std::span<const uint8_t> extensions_offering(const EntryPoint& entry) {
  return {entry.extensions.data(), entry.extension_count};
}

// An instance cannot know which extensions its devices will enable, so it offers the commands of them all.
bool is_offered(const EntryPoint& entry, const Instance& instance) {
  const auto is_usable = [&](uint8_t index) {
    return supported_extensions()[index].kind == ExtensionKind::device || instance.extensions().has_index(index);
  };
  return entry.core_version != 0 || std::ranges::any_of(extensions_offering(entry), is_usable);
}

bool is_offered(const EntryPoint& entry, const Device& device) {
  if (entry.scope != EntryScope::device) return false;
  if (entry.core_version != 0) return entry.core_version <= device.api_version();
  const auto is_enabled = [&](uint8_t index) { return device.extensions().has_index(index); };
  return std::ranges::any_of(extensions_offering(entry), is_enabled);
}

}  // namespace

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_instance_proc_addr(VkInstance handle, const char* name) noexcept {
  const EntryPoint* entry = find_entry_point(name);
  if (entry == nullptr) return nullptr;
  if (entry->scope == EntryScope::global || std::strcmp(name, "vkGetInstanceProcAddr") == 0) return entry->function;
  return handle != VK_NULL_HANDLE && is_offered(*entry, from_handle(handle)) ? function_of(*entry) : nullptr;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL get_device_proc_addr(VkDevice handle, const char* name) noexcept {
  const EntryPoint* entry = find_entry_point(name);
  if (entry == nullptr || handle == VK_NULL_HANDLE) return nullptr;
  return is_offered(*entry, from_handle(handle)) ? function_of(*entry) : nullptr;
}

}  // namespace tuff::icd

#pragma GCC visibility push(default)
extern "C" {

VKAPI_ATTR VkResult VKAPI_CALL vk_icdNegotiateLoaderICDInterfaceVersion(uint32_t* version) {
  if (*version < tuff::icd::oldest_loader_interface) return VK_ERROR_INCOMPATIBLE_DRIVER;
  *version = std::min(*version, tuff::icd::newest_loader_interface);
  return VK_SUCCESS;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetPhysicalDeviceProcAddr(VkInstance instance, const char* name) {
  const tuff::icd::EntryPoint* entry = tuff::icd::find_entry_point(name);
  if (entry == nullptr || entry->scope != tuff::icd::EntryScope::physical_device) return nullptr;
  return tuff::icd::get_instance_proc_addr(instance, name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vk_icdGetInstanceProcAddr(VkInstance instance, const char* name) {
  if (name == nullptr) return nullptr;
  // Version 7 lets a loader find the other two through this one.
  if (std::strcmp(name, "vk_icdNegotiateLoaderICDInterfaceVersion") == 0) {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdNegotiateLoaderICDInterfaceVersion);
  }
  if (std::strcmp(name, "vk_icdGetPhysicalDeviceProcAddr") == 0) {
    return reinterpret_cast<PFN_vkVoidFunction>(&vk_icdGetPhysicalDeviceProcAddr);
  }
  return tuff::icd::get_instance_proc_addr(instance, name);
}
}
#pragma GCC visibility pop

#include "icd/objects/instance.h"

#include "base/cpu/cpu_level.h"
#include "base/diagnostics/log.h"
#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/physical_device/features.h"
#include "icd/profiles/offer.h"

namespace tuff::icd {
namespace {

// One, or none on a CPU that the kernels cannot run on.
std::span<PhysicalDevice> physical_devices(Instance& instance) {
  if (base::best_cpu_level()) return {&instance.physical_device(), 1};
  base::log(base::LogLevel::error, "this CPU is below every instruction set that Tuff was built for: no device");
  return {};
}

}  // namespace

VKAPI_ATTR VkResult VKAPI_CALL create_instance(const VkInstanceCreateInfo* info, const VkAllocationCallbacks* callbacks,
                                               VkInstance* out) noexcept {
  static constexpr const char* call = "vkCreateInstance";
  return guard(call, [&] {
    if (const auto& error = offer().error) return fail(call, *error, VK_ERROR_INITIALIZATION_FAILED);
    ExtensionSet extensions;
    const base::Status enabled =
        extensions.enable(ExtensionKind::instance, {info->ppEnabledExtensionNames, info->enabledExtensionCount});
    if (!enabled) return fail(call, enabled.error(), VK_ERROR_EXTENSION_NOT_PRESENT);

    const uint32_t requested = info->pApplicationInfo != nullptr ? info->pApplicationInfo->apiVersion : 0;
    const uint32_t version = std::clamp(requested, VK_API_VERSION_1_0, supported_api_version());
    const Allocator allocator(callbacks, {});
    *out = to_handle(allocator.make<Instance>(version, extensions, allocator));
    return VK_SUCCESS;
  });
}

VKAPI_ATTR void VKAPI_CALL destroy_instance(VkInstance handle, const VkAllocationCallbacks* callbacks) noexcept {
  if (Instance* instance = from_optional_handle(handle)) instance->allocator(callbacks).destroy(instance);
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_instance_version(uint32_t* version) noexcept {
  *version = supported_api_version() | VK_HEADER_VERSION;
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_instance_extension_properties(const char* layer, uint32_t* count,
                                                                       VkExtensionProperties* properties) noexcept {
  if (layer != nullptr) return VK_ERROR_LAYER_NOT_PRESENT;
  return enumerate_extensions(ExtensionKind::instance, count, properties);
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_instance_layer_properties(uint32_t* count, VkLayerProperties*) noexcept {
  *count = 0;
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_physical_devices(VkInstance handle, uint32_t* count,
                                                          VkPhysicalDevice* devices) noexcept {
  return guard("vkEnumeratePhysicalDevices", [&] {
    return enumerate(physical_devices(from_handle(handle)), count, devices,
                     [](VkPhysicalDevice& output, PhysicalDevice& device) { output = to_handle(device); });
  });
}

VKAPI_ATTR VkResult VKAPI_CALL enumerate_physical_device_groups(VkInstance handle, uint32_t* count,
                                                                VkPhysicalDeviceGroupProperties* groups) noexcept {
  return guard("vkEnumeratePhysicalDeviceGroups", [&] {
    return enumerate(physical_devices(from_handle(handle)), count, groups,
                     [](VkPhysicalDeviceGroupProperties& group, PhysicalDevice& device) {
                       group = {group.sType, group.pNext, 1, {to_handle(device)}, VK_FALSE};
                     });
  });
}

}  // namespace tuff::icd

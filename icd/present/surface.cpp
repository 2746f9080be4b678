#include "icd/present/surface.h"

#include "icd/entry_guard.h"
#include "icd/entry_points.h"
#include "icd/enumerate.h"
#include "icd/next_chain.h"
#include "icd/objects/instance.h"
#include "icd/physical_device/limits.h"

namespace tuff::icd {
namespace {

// No window here has a vertical blank to wait for, so all of these show an image as soon as it is ready.
constexpr std::array present_modes = {VK_PRESENT_MODE_IMMEDIATE_KHR, VK_PRESENT_MODE_MAILBOX_KHR,
                                      VK_PRESENT_MODE_FIFO_KHR, VK_PRESENT_MODE_FIFO_RELAXED_KHR};

template <class Output, class Store>
VkResult enumerate_surface_formats(const char* call, VkSurfaceKHR surface, uint32_t* count, Output* outputs,
                                   const Store& store) {
  return guard(call, [&] {
    const base::Result<std::vector<VkFormat>> formats = from_handle(surface).window().formats();
    if (!formats) return fail(call, formats.error(), VK_ERROR_SURFACE_LOST_KHR);
    return enumerate(*formats, count, outputs, [&](Output& output, VkFormat format) {
      store(output, VkSurfaceFormatKHR{format, VK_COLOR_SPACE_SRGB_NONLINEAR_KHR});
    });
  });
}

}  // namespace

base::Status make_surface(VkInstance instance, base::Result<std::unique_ptr<wsi::Window>> window,
                          const VkAllocationCallbacks* allocator, VkSurfaceKHR* out) {
  if (!window) return window.error();
  *out = to_handle(from_handle(instance).allocator(allocator).make<Surface>(std::move(*window)));
  return base::Done{};
}

VKAPI_ATTR VkResult VKAPI_CALL create_headless_surface_ext(VkInstance instance, const VkHeadlessSurfaceCreateInfoEXT*,
                                                           const VkAllocationCallbacks* allocator,
                                                           VkSurfaceKHR* out) noexcept {
  return guard("vkCreateHeadlessSurfaceEXT",
               [&] { return make_surface(instance, wsi::make_headless_window(), allocator, out); });
}

VKAPI_ATTR void VKAPI_CALL destroy_surface_khr(VkInstance instance, VkSurfaceKHR surface,
                                               const VkAllocationCallbacks* allocator) noexcept {
  from_handle(instance).allocator(allocator).destroy(from_optional_handle(surface));
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_surface_support_khr(VkPhysicalDevice device, uint32_t,
                                                                       VkSurfaceKHR surface,
                                                                       VkBool32* supported) noexcept {
  uint32_t format_count = 0;
  const VkResult result = get_physical_device_surface_formats_khr(device, surface, &format_count, nullptr);
  *supported = format_count > 0 ? VK_TRUE : VK_FALSE;
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_surface_capabilities_khr(VkPhysicalDevice, VkSurfaceKHR surface,
                                                                            VkSurfaceCapabilitiesKHR* out) noexcept {
  static constexpr const char* call = "vkGetPhysicalDeviceSurfaceCapabilitiesKHR";
  return guard(call, [&] {
    const base::Result<std::optional<VkExtent2D>> size = from_handle(surface).window().size();
    if (!size) return fail(call, size.error(), VK_ERROR_SURFACE_LOST_KHR);
    const uint32_t largest_side = device_properties().limits.maxImageDimension2D;
    *out = {
        .minImageCount = min_swapchain_images,
        .maxImageCount = 0,
        .currentExtent = size->value_or(VkExtent2D{UINT32_MAX, UINT32_MAX}),
        .minImageExtent = size->value_or(VkExtent2D{1, 1}),
        .maxImageExtent = size->value_or(VkExtent2D{largest_side, largest_side}),
        .maxImageArrayLayers = 1,
        .supportedTransforms = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .currentTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
        .supportedCompositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR | VK_COMPOSITE_ALPHA_INHERIT_BIT_KHR,
        .supportedUsageFlags = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT |
                               VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT |
                               VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
    };
    return VK_SUCCESS;
  });
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_surface_capabilities2_khr(
    VkPhysicalDevice device, const VkPhysicalDeviceSurfaceInfo2KHR* info, VkSurfaceCapabilities2KHR* out) noexcept {
  const VkResult result =
      get_physical_device_surface_capabilities_khr(device, info->surface, &out->surfaceCapabilities);
  if (auto* scaling = find_next<VkSurfacePresentScalingCapabilitiesKHR>(out->pNext)) {
    *scaling = {scaling->sType,
                scaling->pNext,
                0,
                0,
                0,
                out->surfaceCapabilities.minImageExtent,
                out->surfaceCapabilities.maxImageExtent};
  }
  if (auto* protection = find_next<VkSurfaceProtectedCapabilitiesKHR>(out->pNext))
    protection->supportsProtected = VK_FALSE;
  if (auto* flags = find_next<VkSwapchainFlagsSurfaceCapabilitiesEXT>(out->pNext)) {
    flags->swapchainSupportedFlags =
        VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR | VK_SWAPCHAIN_CREATE_DEFERRED_MEMORY_ALLOCATION_BIT_KHR;
    flags->swapchainSupportedFlags |= VK_SWAPCHAIN_CREATE_MULTISAMPLED_RENDER_TO_SINGLE_SAMPLED_BIT_EXT;
  }
  if (auto* compatible = find_next<VkSurfacePresentModeCompatibilityKHR>(out->pNext)) {
    // All are, and the one that was asked about must come first, in case there is room for no other.
    auto modes = present_modes;
    if (const auto* asked = find_next<VkSurfacePresentModeKHR>(info->pNext))
      std::ranges::partition(modes, [&](VkPresentModeKHR mode) { return mode == asked->presentMode; });
    enumerate(modes, &compatible->presentModeCount, compatible->pPresentModes);
  }
  return result;
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_surface_formats_khr(VkPhysicalDevice, VkSurfaceKHR surface,
                                                                       uint32_t* count,
                                                                       VkSurfaceFormatKHR* formats) noexcept {
  return enumerate_surface_formats("vkGetPhysicalDeviceSurfaceFormatsKHR", surface, count, formats,
                                   [](VkSurfaceFormatKHR& output, VkSurfaceFormatKHR format) { output = format; });
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_surface_formats2_khr(VkPhysicalDevice,
                                                                        const VkPhysicalDeviceSurfaceInfo2KHR* info,
                                                                        uint32_t* count,
                                                                        VkSurfaceFormat2KHR* formats) noexcept {
  return enumerate_surface_formats(
      "vkGetPhysicalDeviceSurfaceFormats2KHR", info->surface, count, formats,
      [](VkSurfaceFormat2KHR& output, VkSurfaceFormatKHR format) { output.surfaceFormat = format; });
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_surface_present_modes_khr(VkPhysicalDevice, VkSurfaceKHR,
                                                                             uint32_t* count,
                                                                             VkPresentModeKHR* modes) noexcept {
  return enumerate(present_modes, count, modes);
}

VKAPI_ATTR VkResult VKAPI_CALL get_physical_device_present_rectangles_khr(VkPhysicalDevice device, VkSurfaceKHR surface,
                                                                          uint32_t* count,
                                                                          VkRect2D* rectangles) noexcept {
  VkSurfaceCapabilitiesKHR capabilities{};
  // This call cannot report a lost surface, whose one rectangle stays empty.
  get_physical_device_surface_capabilities_khr(device, surface, &capabilities);
  return enumerate(std::array{VkRect2D{{0, 0}, capabilities.maxImageExtent}}, count, rectangles);
}

VKAPI_ATTR VkResult VKAPI_CALL
get_device_group_present_capabilities_khr(VkDevice, VkDeviceGroupPresentCapabilitiesKHR* out) noexcept {
  *out = {out->sType, out->pNext, {1}, VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR};
  return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
get_device_group_surface_present_modes_khr(VkDevice, VkSurfaceKHR, VkDeviceGroupPresentModeFlagsKHR* modes) noexcept {
  *modes = VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR;
  return VK_SUCCESS;
}

}  // namespace tuff::icd

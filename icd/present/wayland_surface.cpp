#include "icd/entry_guard.h"
#include "icd/present/surface.h"
#include "wsi/wayland/window.h"

// This header names types from the ones above.
#include <vulkan/vulkan_wayland.h>

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_wayland_surface_khr(VkInstance instance,
                                                          const VkWaylandSurfaceCreateInfoKHR* info,
                                                          const VkAllocationCallbacks* allocator,
                                                          VkSurfaceKHR* out) noexcept {
  return guard("vkCreateWaylandSurfaceKHR", [&] {
    return make_surface(instance, wsi::make_wayland_window(info->display, info->surface), allocator, out);
  });
}

// Every compositor takes buffers in shared memory.
VKAPI_ATTR VkBool32 VKAPI_CALL get_physical_device_wayland_presentation_support_khr(VkPhysicalDevice, uint32_t,
                                                                                    wl_display*) noexcept {
  return VK_TRUE;
}

}  // namespace tuff::icd

// The only entry points that need the types of XCB.
#include "icd/entry_guard.h"
#include "icd/objects/instance.h"
#include "icd/present/surface.h"
#include "wsi/xcb/window.h"

// This header names types from the ones above.
#include <vulkan/vulkan_xcb.h>

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_xcb_surface_khr(VkInstance instance, const VkXcbSurfaceCreateInfoKHR* info,
                                                      const VkAllocationCallbacks* allocator,
                                                      VkSurfaceKHR* out) noexcept {
  return guard("vkCreateXcbSurfaceKHR", [&] {
    return make_surface(instance, wsi::make_xcb_window(info->connection, info->window), allocator, out);
  });
}

VKAPI_ATTR VkBool32 VKAPI_CALL get_physical_device_xcb_presentation_support_khr(VkPhysicalDevice, uint32_t,
                                                                                xcb_connection_t* connection,
                                                                                xcb_visualid_t visual) noexcept {
  bool supported = false;
  guard("vkGetPhysicalDeviceXcbPresentationSupportKHR",
        [&] { supported = wsi::can_present_to_xcb_visual(connection, visual); });
  return supported ? VK_TRUE : VK_FALSE;
}

}  // namespace tuff::icd

// An Xlib display has an XCB connection underneath, which does all the work.
#include "icd/entry_guard.h"
#include "icd/objects/instance.h"
#include "icd/present/surface.h"
#include "icd/present/xlib_types.h"
#include "wsi/xcb/window.h"

namespace tuff::icd {

VKAPI_ATTR VkResult VKAPI_CALL create_xlib_surface_khr(VkInstance instance, const VkXlibSurfaceCreateInfoKHR* info,
                                                       const VkAllocationCallbacks* allocator,
                                                       VkSurfaceKHR* out) noexcept {
  return guard("vkCreateXlibSurfaceKHR", [&]() -> base::Status {
    const base::Result<xcb_connection_t*> connection = wsi::connection_of_display(info->dpy);
    if (!connection) return connection.error();
    return make_surface(instance, wsi::make_xcb_window(*connection, info->window), allocator, out);
  });
}

VKAPI_ATTR VkBool32 VKAPI_CALL get_physical_device_xlib_presentation_support_khr(VkPhysicalDevice, uint32_t,
                                                                                 Display* display,
                                                                                 VisualID visual) noexcept {
  bool supported = false;
  guard("vkGetPhysicalDeviceXlibPresentationSupportKHR", [&] {
    const base::Result<xcb_connection_t*> connection = wsi::connection_of_display(display);
    supported = connection && wsi::can_present_to_xcb_visual(*connection, visual);
  });
  return supported ? VK_TRUE : VK_FALSE;
}

}  // namespace tuff::icd

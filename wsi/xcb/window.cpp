#include "wsi/xcb/window.h"

#include <span>

#include "base/diagnostics/log.h"
#include "base/platform/shared_library.h"
#include "wsi/xcb/frame.h"

namespace tuff::wsi {
namespace {

// Whether the visual's pixels are the bytes blue, green, red and one more.
bool is_bgra_visual(const XcbConnection& connection, xcb_visualid_t id) {
  const XcbLibrary& xcb = connection.xcb;
  const xcb_setup_t* setup = xcb.xcb_get_setup(connection.handle);
  if (setup == nullptr || setup->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST) return false;
  for (auto screen = xcb.xcb_setup_roots_iterator(setup); screen.rem > 0; xcb.xcb_screen_next(&screen)) {
    for (auto depth = xcb.xcb_screen_allowed_depths_iterator(screen.data); depth.rem > 0; xcb.xcb_depth_next(&depth)) {
      for (const xcb_visualtype_t& visual : std::span(xcb.xcb_depth_visuals(depth.data), depth.data->visuals_len)) {
        if (visual.visual_id != id) continue;
        return visual.red_mask == 0xFF0000 && visual.green_mask == 0xFF00 && visual.blue_mask == 0xFF;
      }
    }
  }
  return false;
}

class XcbWindow : public Window {
 public:
  XcbWindow(XcbConnection connection, xcb_window_t window) : connection_(connection), window_(window) {}

  [[nodiscard]] base::Result<std::optional<VkExtent2D>> size() const override {
    const auto found = geometry();
    if (!found) return gone();
    return {VkExtent2D{found->width, found->height}};
  }

  [[nodiscard]] base::Result<std::vector<VkFormat>> formats() const override {
    const auto& [xcb, handle] = connection_;
    const auto attributes =
        connection_.reply(xcb.xcb_get_window_attributes_reply, xcb.xcb_get_window_attributes(handle, window_));
    if (!attributes) return gone();
    if (!is_bgra_visual(connection_, attributes->visual)) return std::vector<VkFormat>{};
    return std::vector{VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
  }

  [[nodiscard]] base::Result<std::unique_ptr<Frame>> make_frame(uint64_t size_bytes) const override {
    const auto found = geometry();
    if (!found) return gone();
    return make_xcb_frame(connection_, window_, found->depth, size_bytes);
  }

 private:
  [[nodiscard]] XcbReply<xcb_get_geometry_reply_t> geometry() const {
    const auto& [xcb, handle] = connection_;
    return connection_.reply(xcb.xcb_get_geometry_reply, xcb.xcb_get_geometry(handle, window_));
  }

  [[nodiscard]] base::Error gone() const {
    return {base::ErrorKind::system, base::format_text("the X server does not answer for window 0x%x", window_)};
  }

  XcbConnection connection_;
  xcb_window_t window_;
};

}  // namespace

base::Result<std::unique_ptr<Window>> make_xcb_window(xcb_connection_t* connection, xcb_window_t window) {
  const base::Result<XcbLibrary>& library = xcb_library();
  if (!library) return library.error();
  return {std::make_unique<XcbWindow>(XcbConnection{*library, connection}, window)};
}

base::Result<xcb_connection_t*> connection_of_display(void* display) {
  xcb_connection_t* (*get_connection)(void*) = nullptr;
  if (!base::find_symbol(base::open_library("libX11-xcb.so.1"), "XGetXCBConnection", get_connection))
    return base::lacking_library("Xlib windows need libX11-xcb");
  return get_connection(display);
}

bool can_present_to_xcb_visual(xcb_connection_t* connection, xcb_visualid_t visual) {
  const base::Result<XcbLibrary>& library = xcb_library();
  return library && is_bgra_visual({*library, connection}, visual);
}

}  // namespace tuff::wsi

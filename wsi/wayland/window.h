// A Wayland surface, shown through shared memory on an event queue of its own.
#pragma once

#include "wsi/window.h"

struct wl_display;  // NOLINT(readability-identifier-naming): Wayland's names.
struct wl_surface;  // NOLINT(readability-identifier-naming)

namespace tuff::wsi {

// Only its frames use the display, so the window may outlive that.
base::Result<std::unique_ptr<Window>> make_wayland_window(wl_display* display, wl_surface* surface);

}  // namespace tuff::wsi

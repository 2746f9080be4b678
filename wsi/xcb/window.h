// An X window, reached through the application's XCB connection.
#pragma once

#include <xcb/xcb.h>

#include "wsi/window.h"

namespace tuff::wsi {

// Destroying the window does not use the connection, which programs often close first.
base::Result<std::unique_ptr<Window>> make_xcb_window(xcb_connection_t* connection, xcb_window_t window);

// Of an Xlib Display.
base::Result<xcb_connection_t*> connection_of_display(void* display);

// Whether windows with this visual can show Tuff's images.
bool can_present_to_xcb_visual(xcb_connection_t* connection, xcb_visualid_t visual);

}  // namespace tuff::wsi

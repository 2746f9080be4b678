// An image for an X window: in memory shared with the server where it allows that, else sent through the connection.
#pragma once

#include "wsi/window.h"
#include "wsi/xcb/library.h"

namespace tuff::wsi {

std::unique_ptr<Frame> make_xcb_frame(XcbConnection connection, xcb_window_t window, uint8_t depth,
                                      uint64_t size_bytes);

}  // namespace tuff::wsi

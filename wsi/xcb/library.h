// libxcb and libxcb-shm, loaded when a program first asks for an X window, so that Tuff runs where they are absent.
#pragma once

#include <xcb/shm.h>
#include <xcb/xcb.h>

#include <cstdlib>
#include <memory>

#include "base/values/result.h"

#define TUFF_XCB_FUNCTIONS(X)           \
  X(xcb_connection_has_error)           \
  X(xcb_create_gc_checked)              \
  X(xcb_depth_next)                     \
  X(xcb_depth_visuals)                  \
  X(xcb_discard_reply)                  \
  X(xcb_flush)                          \
  X(xcb_free_gc_checked)                \
  X(xcb_generate_id)                    \
  X(xcb_get_extension_data)             \
  X(xcb_get_file_descriptor)            \
  X(xcb_get_geometry)                   \
  X(xcb_get_geometry_reply)             \
  X(xcb_get_maximum_request_length)     \
  X(xcb_get_setup)                      \
  X(xcb_get_window_attributes)          \
  X(xcb_get_window_attributes_reply)    \
  X(xcb_put_image_checked)              \
  X(xcb_request_check)                  \
  X(xcb_screen_allowed_depths_iterator) \
  X(xcb_screen_next)                    \
  X(xcb_setup_roots_iterator)

#define TUFF_XCB_SHM_SYMBOLS(X) \
  X(xcb_shm_attach_fd_checked)  \
  X(xcb_shm_detach_checked)     \
  X(xcb_shm_id)                 \
  X(xcb_shm_put_image_checked)  \
  X(xcb_shm_query_version)      \
  X(xcb_shm_query_version_reply)

namespace tuff::wsi {

struct XcbLibrary {
#define TUFF_XCB_MEMBER(name) decltype(&::name) name = nullptr;
  TUFF_XCB_FUNCTIONS(TUFF_XCB_MEMBER)
  TUFF_XCB_SHM_SYMBOLS(TUFF_XCB_MEMBER)
#undef TUFF_XCB_MEMBER
  bool has_shm = false;
};

const base::Result<XcbLibrary>& xcb_library();

struct FreeReply {
  void operator()(void* reply) const { std::free(reply); }
};
template <class Reply>
using XcbReply = std::unique_ptr<Reply, FreeReply>;

// The application's connection. Every request is checked, so that no error of Tuff's reaches its event queue.
struct XcbConnection {
  const XcbLibrary& xcb;
  xcb_connection_t* handle;

  // Null if the request failed.
  template <class Reply, class Cookie>
  XcbReply<Reply> reply(Reply* (*receive)(xcb_connection_t*, Cookie, xcb_generic_error_t**), Cookie cookie) const {
    xcb_generic_error_t* error = nullptr;
    XcbReply<Reply> received(receive(handle, cookie, &error));
    std::free(error);
    return received;
  }

  // Waits until the server has carried out the request.
  [[nodiscard]] base::Status check(const char* request, xcb_void_cookie_t cookie) const;

  void send_and_forget(xcb_void_cookie_t cookie) const;
};

}  // namespace tuff::wsi

// The few Wayland requests that showing a buffer takes, with libwayland-client loaded at run time.
#pragma once

#include <wayland-client.h>

#include <memory>

#include "base/values/result.h"

// clang-format off
#define TUFF_WAYLAND_SYMBOLS(X) \
  X(wl_buffer_interface) X(wl_display_create_queue) X(wl_display_flush) X(wl_display_roundtrip_queue) \
  X(wl_event_queue_destroy) X(wl_proxy_add_listener) X(wl_proxy_create_wrapper) X(wl_proxy_destroy) \
  X(wl_proxy_marshal) X(wl_proxy_marshal_constructor) X(wl_proxy_marshal_constructor_versioned) X(wl_proxy_set_queue) \
  X(wl_proxy_wrapper_destroy) X(wl_registry_interface) X(wl_shm_interface) X(wl_shm_pool_interface)
// clang-format on

namespace tuff::wsi {

struct WaylandLibrary {
#define TUFF_WAYLAND_MEMBER(name) decltype(&::name) name = nullptr;
  TUFF_WAYLAND_SYMBOLS(TUFF_WAYLAND_MEMBER)
#undef TUFF_WAYLAND_MEMBER
};

const base::Result<WaylandLibrary>& wayland_library();

// The application's display, with a queue that leaves the application's own events alone.
class WaylandConnection {
 public:
  static base::Result<std::unique_ptr<WaylandConnection>> open(wl_display* display);
  ~WaylandConnection();
  WaylandConnection(const WaylandConnection&) = delete;
  WaylandConnection& operator=(const WaylandConnection&) = delete;

  // The file holds rows of blue, green, red and an unused byte. `is_held` is cleared when the compositor lets go.
  wl_proxy* make_buffer(int file, int32_t width, int32_t height, int32_t row_bytes, bool& is_held);
  void destroy_buffer(wl_proxy* buffer) const;

  void show(wl_surface* surface, wl_proxy* buffer) const;

  // Waits until the compositor has answered all requests so far.
  base::Status catch_up();

 private:
  explicit WaylandConnection(wl_display* display)
      : wl_(*wayland_library()), display_(display), queue_(wl_.wl_display_create_queue(display)) {}
  void bind_shared_memory();

  const WaylandLibrary& wl_;
  wl_display* display_;
  wl_event_queue* queue_;
  wl_proxy* shared_memory_ = nullptr;
};

}  // namespace tuff::wsi

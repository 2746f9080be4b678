#include "wsi/wayland/connection.h"

#include <string_view>

#include "base/platform/shared_library.h"

namespace tuff::wsi {
namespace {

base::Result<WaylandLibrary> load_wayland() {
  WaylandLibrary wayland;
  void* library = base::open_library("libwayland-client.so.0");
#define TUFF_WAYLAND_FIND(name) &&base::find_symbol(library, #name, wayland.name)
  if (!(library != nullptr TUFF_WAYLAND_SYMBOLS(TUFF_WAYLAND_FIND)))
    return base::lacking_library("Wayland windows need libwayland-client");
#undef TUFF_WAYLAND_FIND
  return wayland;
}

template <class Listener>
void listen(const WaylandLibrary& wl, wl_proxy* proxy, const Listener& listener, void* data) {
  wl.wl_proxy_add_listener(proxy, reinterpret_cast<void (**)()>(const_cast<Listener*>(&listener)), data);
}

}  // namespace

const base::Result<WaylandLibrary>& wayland_library() {
  // Never destroyed, so that a late static destructor can still present.
  static const auto* const library = new base::Result<WaylandLibrary>(load_wayland());
  return *library;
}

base::Result<std::unique_ptr<WaylandConnection>> WaylandConnection::open(wl_display* display) {
  std::unique_ptr<WaylandConnection> connection(new WaylandConnection(display));
  if (connection->queue_ == nullptr) throw std::bad_alloc();
  connection->bind_shared_memory();
  if (connection->shared_memory_ == nullptr)
    return base::Error{base::ErrorKind::system, "the Wayland compositor is gone, or offers no shared memory"};
  return connection;
}

WaylandConnection::~WaylandConnection() {
  if (shared_memory_ != nullptr) wl_.wl_proxy_destroy(shared_memory_);
  if (queue_ != nullptr) wl_.wl_event_queue_destroy(queue_);
}

void WaylandConnection::bind_shared_memory() {
  auto* on_own_queue = static_cast<wl_proxy*>(wl_.wl_proxy_create_wrapper(display_));
  if (on_own_queue == nullptr) return;
  wl_.wl_proxy_set_queue(on_own_queue, queue_);
  wl_proxy* registry =
      wl_.wl_proxy_marshal_constructor(on_own_queue, WL_DISPLAY_GET_REGISTRY, wl_.wl_registry_interface, nullptr);
  wl_.wl_proxy_wrapper_destroy(on_own_queue);
  if (registry == nullptr) return;

  static constexpr wl_registry_listener listener{
      [](void* found, wl_registry*, uint32_t name, const char* interface, uint32_t) {
        if (std::string_view(interface) == "wl_shm") *static_cast<uint32_t*>(found) = name;
      },
      [](void*, wl_registry*, uint32_t) {}};
  uint32_t name = 0;
  listen(wl_, registry, listener, &name);
  if (catch_up() && name != 0)
    shared_memory_ = wl_.wl_proxy_marshal_constructor_versioned(registry, WL_REGISTRY_BIND, wl_.wl_shm_interface, 1,
                                                                name, "wl_shm", 1, nullptr);
  wl_.wl_proxy_destroy(registry);
}

wl_proxy* WaylandConnection::make_buffer(int file, int32_t width, int32_t height, int32_t row_bytes, bool& is_held) {
  wl_proxy* pool = wl_.wl_proxy_marshal_constructor(shared_memory_, WL_SHM_CREATE_POOL, wl_.wl_shm_pool_interface,
                                                    nullptr, file, row_bytes * height);
  if (pool == nullptr) return nullptr;
  wl_proxy* buffer = wl_.wl_proxy_marshal_constructor(pool, WL_SHM_POOL_CREATE_BUFFER, wl_.wl_buffer_interface, nullptr,
                                                      0, width, height, row_bytes, WL_SHM_FORMAT_XRGB8888);
  wl_.wl_proxy_marshal(pool, WL_SHM_POOL_DESTROY);
  wl_.wl_proxy_destroy(pool);
  static constexpr wl_buffer_listener listener{[](void* held, wl_buffer*) { *static_cast<bool*>(held) = false; }};
  if (buffer != nullptr) listen(wl_, buffer, listener, &is_held);
  return buffer;
}

void WaylandConnection::destroy_buffer(wl_proxy* buffer) const {
  wl_.wl_proxy_marshal(buffer, WL_BUFFER_DESTROY);
  wl_.wl_proxy_destroy(buffer);
}

void WaylandConnection::show(wl_surface* surface, wl_proxy* buffer) const {
  auto* proxy = reinterpret_cast<wl_proxy*>(surface);
  wl_.wl_proxy_marshal(proxy, WL_SURFACE_ATTACH, buffer, 0, 0);
  wl_.wl_proxy_marshal(proxy, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
  wl_.wl_proxy_marshal(proxy, WL_SURFACE_COMMIT);
  wl_.wl_display_flush(display_);
}

base::Status WaylandConnection::catch_up() {
  if (wl_.wl_display_roundtrip_queue(display_, queue_) >= 0) return base::Done{};
  return base::Error{base::ErrorKind::system, "the connection to the Wayland compositor is broken"};
}

}  // namespace tuff::wsi

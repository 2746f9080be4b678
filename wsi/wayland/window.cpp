#include "wsi/wayland/window.h"

#include <cstring>

#include "resource/memory.h"
#include "wsi/wayland/connection.h"

namespace tuff::wsi {
namespace {

// A compositor may hold a buffer until the next one comes, so it gets a copy, and the image is free again at once.
class WaylandFrame : public Frame {
 public:
  WaylandFrame(std::unique_ptr<WaylandConnection> connection, wl_surface* surface, uint64_t size_bytes)
      : connection_(std::move(connection)), surface_(surface), storage_(size_bytes) {}
  ~WaylandFrame() override { drop_buffer(); }

  [[nodiscard]] std::byte* data() const override { return storage_.data(); }

  base::Status show(const texel::Surface& image) override {
    if (base::Status answered = connection_->catch_up(); !answered) return answered;
    if (is_held_) drop_buffer();
    if (buffer_ == nullptr) {
      if (base::Status made = make_buffer(image); !made) return made;
    }
    std::memcpy(shared_->data(), image.texels, size_t{image.row_pitch_bytes} * image.height);
    is_held_ = true;
    connection_->show(surface_, buffer_);
    return base::Done{};
  }

 private:
  base::Status make_buffer(const texel::Surface& image) {
    base::ExternalMemory::Made memory =
        base::ExternalMemory::create_file(uint64_t{image.row_pitch_bytes} * image.height);
    if (!memory) return memory.error();
    shared_ = std::move(*memory);
    buffer_ =
        connection_->make_buffer(shared_->file(), static_cast<int32_t>(image.width), static_cast<int32_t>(image.height),
                                 static_cast<int32_t>(image.row_pitch_bytes), is_held_);
    if (buffer_ == nullptr) return base::Error{base::ErrorKind::out_of_host_memory, "no Wayland buffer can be made"};
    return base::Done{};
  }

  // The compositor keeps its own mapping, so what it shows stays whole.
  void drop_buffer() {
    if (buffer_ != nullptr) connection_->destroy_buffer(std::exchange(buffer_, nullptr));
  }

  std::unique_ptr<WaylandConnection> connection_;
  wl_surface* surface_;
  resource::Storage storage_;
  std::unique_ptr<base::ExternalMemory> shared_;
  wl_proxy* buffer_ = nullptr;
  bool is_held_ = false;
};

class WaylandWindow : public Window {
 public:
  WaylandWindow(wl_display* display, wl_surface* surface) : display_(display), surface_(surface) {}

  [[nodiscard]] base::Result<std::optional<VkExtent2D>> size() const override { return {std::nullopt}; }

  [[nodiscard]] base::Result<std::vector<VkFormat>> formats() const override {
    return std::vector{VK_FORMAT_B8G8R8A8_UNORM, VK_FORMAT_B8G8R8A8_SRGB};
  }

  [[nodiscard]] base::Result<std::unique_ptr<Frame>> make_frame(uint64_t size_bytes) const override {
    base::Result<std::unique_ptr<WaylandConnection>> connection = WaylandConnection::open(display_);
    if (!connection) return connection.error();
    return {std::make_unique<WaylandFrame>(std::move(*connection), surface_, size_bytes)};
  }

 private:
  wl_display* display_;
  wl_surface* surface_;
};

}  // namespace

base::Result<std::unique_ptr<Window>> make_wayland_window(wl_display* display, wl_surface* surface) {
  if (const base::Result<WaylandLibrary>& library = wayland_library(); !library) return library.error();
  return {std::make_unique<WaylandWindow>(display, surface)};
}

}  // namespace tuff::wsi

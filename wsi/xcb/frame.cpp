#include "wsi/xcb/frame.h"

#include <algorithm>
#include <cstring>

#include "base/diagnostics/log.h"
#include "base/platform/files.h"
#include "resource/memory.h"

namespace tuff::wsi {
namespace {

constexpr uint32_t pixel_bytes = 4;

// A graphics context on the window.
class Painter {
 public:
  Painter(XcbConnection on, xcb_window_t target, uint8_t target_depth)
      : connection(on), window(target), depth(target_depth), context(on.xcb.xcb_generate_id(on.handle)) {
    // If this fails, so does the first use of the context.
    on.send_and_forget(on.xcb.xcb_create_gc_checked(on.handle, context, window, 0, nullptr));
  }
  ~Painter() { connection.send_and_forget(connection.xcb.xcb_free_gc_checked(connection.handle, context)); }
  Painter(const Painter&) = delete;
  Painter& operator=(const Painter&) = delete;

  const XcbConnection connection;
  const xcb_window_t window;
  const uint8_t depth;
  const xcb_gcontext_t context;
};

// A file descriptor can only pass through a local socket, and only to MIT-SHM 1.2 or later.
bool can_share_memory(const XcbConnection& connection) {
  const XcbLibrary& xcb = connection.xcb;
  if (!xcb.has_shm || !base::is_local_socket(xcb.xcb_get_file_descriptor(connection.handle))) return false;

  const xcb_query_extension_reply_t* extension = xcb.xcb_get_extension_data(connection.handle, xcb.xcb_shm_id);
  if (extension == nullptr || extension->present == 0) return false;
  const auto version = connection.reply(xcb.xcb_shm_query_version_reply, xcb.xcb_shm_query_version(connection.handle));
  return version && (version->major_version > 1 || version->minor_version >= 2);
}

class SharedFrame : public Frame {
 public:
  SharedFrame(XcbConnection connection, xcb_window_t window, uint8_t depth) : painter_(connection, window, depth) {}

  ~SharedFrame() override {
    const XcbConnection& connection = painter_.connection;
    if (segment_ != XCB_NONE)
      connection.send_and_forget(connection.xcb.xcb_shm_detach_checked(connection.handle, segment_));
  }

  // False if the system or the server refuses.
  bool attach(uint64_t size_bytes) {
    base::ExternalMemory::Made made = base::ExternalMemory::create_file(size_bytes);
    if (!made) return false;
    memory_ = std::move(*made);
    const base::Result<int> file = memory_->duplicate_file();
    if (!file) return false;

    const auto& [xcb, handle] = painter_.connection;
    const xcb_shm_seg_t segment = xcb.xcb_generate_id(handle);
    const xcb_void_cookie_t attached = xcb.xcb_shm_attach_fd_checked(handle, segment, *file, 1);  // Closes the file.
    if (!painter_.connection.check("ShmAttachFd", attached)) return false;
    segment_ = segment;
    return true;
  }

  [[nodiscard]] std::byte* data() const override { return memory_->data(); }

  base::Status show(const texel::Surface& image) override {
    const auto& [xcb, handle] = painter_.connection;
    const xcb_void_cookie_t cookie = xcb.xcb_shm_put_image_checked(
        handle, painter_.window, painter_.context, image.row_pitch_bytes / pixel_bytes, image.height, 0, 0, image.width,
        image.height, 0, 0, painter_.depth, XCB_IMAGE_FORMAT_Z_PIXMAP, 0, segment_, 0);
    return painter_.connection.check("ShmPutImage", cookie);
  }

 private:
  Painter painter_;
  std::unique_ptr<base::ExternalMemory> memory_;
  xcb_shm_seg_t segment_ = XCB_NONE;
};

class SentFrame : public Frame {
 public:
  SentFrame(XcbConnection connection, xcb_window_t window, uint8_t depth, uint64_t size_bytes)
      : painter_(connection, window, depth), storage_(size_bytes) {}

  [[nodiscard]] std::byte* data() const override { return storage_.data(); }

  // A request has no row pitch and a limited length, so the image goes in bands of packed rows.
  base::Status show(const texel::Surface& image) override {
    const auto& [xcb, handle] = painter_.connection;
    const uint64_t request_bytes = uint64_t{xcb.xcb_get_maximum_request_length(handle)} * 4;
    const uint64_t band_bytes = std::clamp(request_bytes, header_bytes, largest_band_bytes) - header_bytes;
    const uint32_t row_bytes = image.width * pixel_bytes;
    const uint32_t band_rows = std::clamp<uint64_t>(band_bytes / row_bytes, 1, image.height);
    band_.resize(size_t{band_rows} * row_bytes);

    for (uint32_t top = 0; top < image.height; top += band_rows) {
      const uint32_t rows = std::min(band_rows, image.height - top);
      for (size_t row = 0; row < rows; ++row) {
        std::memcpy(&band_[row * row_bytes], image.texels + (top + row) * image.row_pitch_bytes, row_bytes);
      }
      const xcb_void_cookie_t cookie = xcb.xcb_put_image_checked(
          handle, XCB_IMAGE_FORMAT_Z_PIXMAP, painter_.window, painter_.context, image.width, rows, 0,
          static_cast<int16_t>(top), 0, painter_.depth, rows * row_bytes, band_.data());
      if (top + rows == image.height) return painter_.connection.check("PutImage", cookie);
      painter_.connection.send_and_forget(cookie);
    }
    return base::Done{};
  }

 private:
  static constexpr uint64_t header_bytes = sizeof(xcb_put_image_request_t) + 4;  // A long request has a second length.
  static constexpr uint64_t largest_band_bytes = 256 << 10;

  Painter painter_;
  resource::Storage storage_;
  std::vector<uint8_t> band_;
};

}  // namespace

std::unique_ptr<Frame> make_xcb_frame(XcbConnection connection, xcb_window_t window, uint8_t depth,
                                      uint64_t size_bytes) {
  if (can_share_memory(connection)) {
    auto frame = std::make_unique<SharedFrame>(connection, window, depth);
    if (frame->attach(size_bytes)) return frame;
  }
  base::log(base::LogLevel::info, "the X server shares no memory, so a swapchain image is sent through the connection");
  return std::make_unique<SentFrame>(connection, window, depth, size_bytes);
}

}  // namespace tuff::wsi

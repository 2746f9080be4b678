// What a swapchain needs of a window system. A window supplies the memory of the images that it shows, so one that
// shares memory with its server presents without a copy.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "base/values/result.h"
#include "texel/image.h"

namespace tuff::wsi {

// The memory of one image: aligned and zeroed.
class Frame {
 public:
  virtual ~Frame() = default;

  [[nodiscard]] virtual std::byte* data() const = 0;

  // `image` lies at data(). Returns once the memory may be written again.
  virtual base::Status show(const texel::Surface& image) = 0;
};

// Any thread may call these. An error means that the window is gone.
class Window {
 public:
  virtual ~Window() = default;

  // Nothing if the window takes the size of whatever it is given.
  [[nodiscard]] virtual base::Result<std::optional<VkExtent2D>> size() const = 0;

  // The best first. None if Tuff cannot show anything in this window.
  [[nodiscard]] virtual base::Result<std::vector<VkFormat>> formats() const = 0;

  [[nodiscard]] virtual base::Result<std::unique_ptr<Frame>> make_frame(uint64_t size_bytes) const = 0;
};

// Shows nothing, and takes any size.
std::unique_ptr<Window> make_headless_window();

}  // namespace tuff::wsi

// A VkSurfaceKHR.
#pragma once

#include <atomic>

#include "icd/handle.h"
#include "wsi/window.h"

namespace tuff::icd {

class Swapchain;

inline constexpr uint32_t min_swapchain_images = 2;

class Surface : public Object {
 public:
  using Handle = VkSurfaceKHR;

  explicit Surface(std::unique_ptr<wsi::Window> window) : window_(std::move(window)) {}

  [[nodiscard]] const wsi::Window& window() const { return *window_; }

  // The one that is not retired, if there is one.
  [[nodiscard]] const Swapchain* swapchain() const { return swapchain_; }
  void set_swapchain(const Swapchain* swapchain) { swapchain_ = swapchain; }

 private:
  std::unique_ptr<wsi::Window> window_;
  std::atomic<const Swapchain*> swapchain_ = nullptr;
};
TUFF_DEFINE_HANDLE(Surface);

base::Status make_surface(VkInstance instance, base::Result<std::unique_ptr<wsi::Window>> window,
                          const VkAllocationCallbacks* allocator, VkSurfaceKHR* out);

}  // namespace tuff::icd

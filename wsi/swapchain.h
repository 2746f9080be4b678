// The images of one window, and whose turn it is with each: the application acquires one, queues it, and a queue's
// thread shows it. An image is shown as soon as its turn comes, with no wait for a vertical blank.
#pragma once

#include <condition_variable>
#include <mutex>

#include "wsi/window.h"

namespace tuff::wsi {

class Swapchain {
 public:
  // An image on its way to the window. It can be acquired again once it is shown, or this is destroyed.
  class Presentation {
   public:
    Presentation(Swapchain& swapchain, uint32_t index);
    ~Presentation() { finish(VK_SUCCESS); }
    Presentation(const Presentation&) = delete;
    Presentation& operator=(const Presentation&) = delete;

    [[nodiscard]] texel::Surface image() const { return swapchain_->image(index_); }  // Until it is shown.
    void show();

   private:
    void finish(VkResult result);

    Swapchain* swapchain_;  // Null once finished.
    uint32_t index_;
  };

  // The description's tiling is linear. The window must outlive the swapchain.
  static base::Result<std::unique_ptr<Swapchain>> create(const Window& window,
                                                         const texel::ImageDescription& description,
                                                         uint32_t image_count);
  ~Swapchain();  // Waits for the presentations.

  [[nodiscard]] std::byte* image_memory(uint32_t index) const { return frames_[index]->data(); }

  // Gives the image that has been free for longest. The results are those of vkAcquireNextImageKHR.
  VkResult acquire(uint64_t timeout_ns, uint32_t& index);

  // What presenting has found so far: VK_SUCCESS, VK_SUBOPTIMAL_KHR or VK_ERROR_SURFACE_LOST_KHR.
  [[nodiscard]] VkResult status();

 private:
  Swapchain(const Window& window, const texel::ImageDescription& description)
      : window_(window), description_(description) {}
  [[nodiscard]] texel::Surface image(uint32_t index) const;
  VkResult show(uint32_t index);

  const Window& window_;
  texel::ImageDescription description_;
  std::vector<std::unique_ptr<Frame>> frames_;

  std::mutex mutex_;
  std::condition_variable image_returned_;
  std::vector<uint32_t> free_images_;  // Oldest first. Its capacity holds them all.
  uint32_t presentation_count_ = 0;
  VkResult status_ = VK_SUCCESS;
};

}  // namespace tuff::wsi

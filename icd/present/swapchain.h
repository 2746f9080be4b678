// A VkSwapchainKHR, with the handles of its images.
#pragma once

#include <deque>
#include <span>

#include "cmdbuf/execute/sync_domain.h"
#include "icd/objects/image.h"
#include "icd/present/surface.h"
#include "wsi/swapchain.h"

namespace tuff::icd {

// A window system reads an image where it lies, so it must lie in rows, whatever optimal tiling is.
inline constexpr VkImageTiling swapchain_tiling = VK_IMAGE_TILING_LINEAR;

class Swapchain : public Object {
 public:
  using Handle = VkSwapchainKHR;

  Swapchain(Surface& surface, std::unique_ptr<wsi::Swapchain> chain, const texel::ImageDescription& description,
            uint32_t image_count);
  ~Swapchain();

  wsi::Swapchain& chain() { return *chain_; }
  [[nodiscard]] std::span<const VkImage> images() const { return image_handles_; }
  [[nodiscard]] std::byte* image_memory(uint32_t index) const { return chain_->image_memory(index); }
  [[nodiscard]] bool is_retired() const { return surface_.swapchain() != this; }

  // The highest present ID that has been shown.
  cmdbuf::Counter& shown_id() { return *shown_id_; }
  [[nodiscard]] std::shared_ptr<cmdbuf::Counter> share_shown_id() const { return shown_id_; }

 private:
  Surface& surface_;
  std::unique_ptr<wsi::Swapchain> chain_;
  std::deque<Image> images_;
  // Shared, because a queue signals it just after the swapchain has become free to destroy.
  std::shared_ptr<cmdbuf::Counter> shown_id_ = std::make_shared<cmdbuf::Counter>();
  std::vector<VkImage> image_handles_;
};
TUFF_DEFINE_HANDLE(Swapchain);

}  // namespace tuff::icd

#include "wsi/swapchain.h"

#include <algorithm>
#include <chrono>
#include <utility>

#include "base/diagnostics/log.h"

namespace tuff::wsi {
namespace {

// Over a century. A longer timeout would overflow the clock.
constexpr uint64_t longest_acquire_ns = uint64_t{1} << 62;

VkResult lose_window(const base::Error& error) {
  base::log(base::LogLevel::info, "the window is lost: %s", error.message.c_str());
  return VK_ERROR_SURFACE_LOST_KHR;
}

}  // namespace

Swapchain::Presentation::Presentation(Swapchain& swapchain, uint32_t index) : swapchain_(&swapchain), index_(index) {
  const std::lock_guard lock(swapchain.mutex_);
  ++swapchain.presentation_count_;
}

void Swapchain::Presentation::show() { finish(swapchain_->show(index_)); }

void Swapchain::Presentation::finish(VkResult result) {
  Swapchain* swapchain = std::exchange(swapchain_, nullptr);
  if (swapchain == nullptr) return;
  const std::lock_guard lock(swapchain->mutex_);
  if (result != VK_SUCCESS && swapchain->status_ != VK_ERROR_SURFACE_LOST_KHR) swapchain->status_ = result;
  swapchain->free_images_.push_back(index_);
  --swapchain->presentation_count_;
  swapchain->image_returned_.notify_all();  // Under the lock, because the waiter may be the destructor.
}

base::Result<std::unique_ptr<Swapchain>> Swapchain::create(const Window& window,
                                                           const texel::ImageDescription& description,
                                                           uint32_t image_count) {
  std::unique_ptr<Swapchain> swapchain(new Swapchain(window, description));
  const uint64_t size_bytes = texel::Image(description).size_bytes();
  for (uint32_t index = 0; index < image_count; ++index) {
    base::Result<std::unique_ptr<Frame>> frame = window.make_frame(size_bytes);
    if (!frame) return frame.error();
    swapchain->frames_.push_back(std::move(*frame));
    swapchain->free_images_.push_back(index);
  }
  return swapchain;
}

Swapchain::~Swapchain() {
  std::unique_lock lock(mutex_);
  image_returned_.wait(lock, [&] { return presentation_count_ == 0; });
}

VkResult Swapchain::acquire(uint64_t timeout_ns, uint32_t& index) {
  std::unique_lock lock(mutex_);
  const std::chrono::nanoseconds timeout(std::min(timeout_ns, longest_acquire_ns));
  const bool has_image = image_returned_.wait_for(lock, timeout, [&] { return !free_images_.empty(); });
  if (status_ == VK_ERROR_SURFACE_LOST_KHR) return status_;
  if (!has_image) return timeout_ns == 0 ? VK_NOT_READY : VK_TIMEOUT;
  index = free_images_.front();
  free_images_.erase(free_images_.begin());
  return status_;
}

VkResult Swapchain::status() {
  const std::lock_guard lock(mutex_);
  return status_;
}

texel::Surface Swapchain::image(uint32_t index) const {
  texel::Image image(description_);
  image.bind(image_memory(index));
  return image.surface(VK_IMAGE_ASPECT_COLOR_BIT, 0);
}

VkResult Swapchain::show(uint32_t index) {
  const base::Status shown = frames_[index]->show(image(index));
  if (!shown) return lose_window(shown.error());

  const base::Result<std::optional<VkExtent2D>> size = window_.size();
  if (!size) return lose_window(size.error());
  const VkExtent2D own{description_.extent.width, description_.extent.height};
  const VkExtent2D wanted = size->value_or(own);
  return wanted.width == own.width && wanted.height == own.height ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
}

}  // namespace tuff::wsi
